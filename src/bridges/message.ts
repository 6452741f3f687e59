// The message that `syncTags` sends. Other releases read it, so a change of format needs a new version.
import { LazyError } from "../errors.js";

const VERSION = 1;

/** In UTF-16 code units. */
export const LONGEST_MESSAGE = 65_536;

/** Stands for every tag, when the list would be too long. */
export const EVERY_TAG = "*";

export interface Message {
  /** Lets a sender ignore its own messages. */
  sender: string;
  tags: readonly string[] | typeof EVERY_TAG;
}

export function encode({ sender, tags }: Message): string {
  const text = JSON.stringify({ version: VERSION, sender, tags });
  return text.length > LONGEST_MESSAGE ? encode({ sender, tags: EVERY_TAG }) : text;
}

function refuse(problem: string): never {
  const remedy = "Let only compatible releases of lazy-signals send on this channel.";
  throw new LazyError("INVALID_DATA", "syncTags", `ignored a message ${problem}. ${remedy}`);
}

export function decode(text: unknown): Message {
  if (typeof text !== "string") refuse("that is not text");
  if (text.length > LONGEST_MESSAGE) refuse(`longer than ${LONGEST_MESSAGE} characters`);
  let parsed: Partial<Record<"version" | keyof Message, unknown>> | null;
  try {
    parsed = JSON.parse(text);
  } catch {
    refuse("that is not JSON");
  }
  const { version, sender, tags } = parsed ?? {};
  if (typeof version === "number" && version !== VERSION) refuse(`of unknown version ${version}`);
  const hasTags = tags === EVERY_TAG || (Array.isArray(tags) && tags.every((tag) => typeof tag === "string"));
  if (version !== VERSION || typeof sender !== "string" || !hasTags) refuse("that is malformed");
  return { sender, tags };
}
