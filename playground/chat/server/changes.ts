// A numbered log of what has changed. A page that knows its number can catch up from there.
import { EventEmitter } from "node:events";
import type { Push } from "../model";
import { sql } from "./database";
import { allUsers, channelsOf, findMessage } from "./queries";

interface Change {
  id: number;
  kind: "message" | "user" | "read";
  subject: string;
}

const shared = globalThis as { chatChanges?: EventEmitter };
shared.chatChanges ??= new EventEmitter().setMaxListeners(0);
const changes = shared.chatChanges;

export const lastChange = (): number => sql<Change>("SELECT coalesce(max(id), 0) AS id FROM changes")[0]?.id ?? 0;

export function publish(kind: Change["kind"], subject: string): void {
  sql("INSERT INTO changes (kind, subject) VALUES (?, ?)", kind, subject);
  changes.emit("change");
}

function toPush({ kind, subject }: Change, me: number): Push {
  const channelNamed = (name: unknown): Push["channel"] => channelsOf(me).find(({ id }) => id === name);
  if (kind === "user") return { user: allUsers().find(({ id }) => `${id}` === subject) };
  if (kind === "read") return { channel: channelNamed(subject) };
  const [row] = sql<{ channel: string }>("SELECT channel FROM messages WHERE id = ?", subject);
  const message = findMessage(subject);
  return { ...(message ? { message } : { deleted: subject }), channel: channelNamed(row?.channel) };
}

/** Server-sent events: each change after `since`, as one user sees it. */
export function streamPushes(me: number, since: number): Response {
  let last = since;
  let sendNew: () => void;
  const body = new ReadableStream<string>({
    start(controller) {
      sendNew = () => {
        for (const change of sql<Change>("SELECT * FROM changes WHERE id > ? ORDER BY id", last)) {
          last = change.id;
          controller.enqueue(`id: ${last}\ndata: ${JSON.stringify(toPush(change, me))}\n\n`);
        }
      };
      controller.enqueue(": connected\n\n");
      sendNew();
      changes.on("change", sendNew);
    },
    cancel: () => void changes.off("change", sendNew),
  });
  const headers = { "content-type": "text/event-stream", "cache-control": "no-store" };
  return new Response(body.pipeThrough(new TextEncoderStream()), { headers });
}
