// What the server and the browser agree on.
import { z } from "zod";

export const EMOJIS = ["♥", "★"] as const;
export type Emoji = (typeof EMOJIS)[number];

const text = (what: string, most: number) =>
  z
    .string()
    .trim()
    .min(1, `Write ${what}.`)
    .max(most, `Keep ${what} to ${most} characters.`)
    // SQLite cuts a text short there.
    .refine((given) => !given.includes("\0"), "Remove the NUL character.");

export const idSchema = z.string().regex(/^[\w-]{1,40}$/);
export const messageText = text("a message", 2000);
export const profileSchema = z.object({ name: text("a name", 30) });

export interface User {
  id: number;
  name: string;
}

export interface Channel {
  id: string;
  unread: number;
}

/** The browser makes the id, so that the server can drop a repeat. */
export interface NewMessage {
  id: string;
  channel: string;
  text: string;
}

export interface Message extends NewMessage {
  /** Its place among all messages. It is `Infinity` until the server has the message. */
  seq: number;
  author: number;
  isPinned: boolean;
  reactions: { emoji: Emoji; user: number }[];
}

/** Oldest first. `older` and `newer` are the cursors of its neighbours. */
export interface Page {
  messages: Message[];
  older: number | null;
  newer: number | null;
}

/** A neighbour's cursor, or the id of the message to open at, or `null` for the latest. */
export type Cursor = number | string | null;

/** The present state of something that has changed, so it is safe to apply twice. */
export interface Push {
  message?: Message;
  deleted?: string;
  user?: User;
  channel?: Channel;
}

export const fold = (given: string): string => given.normalize("NFC").toLowerCase();
export const matches = (message: Message, search: string): boolean => fold(message.text).includes(fold(search));

/** The list with the message in its place if it `belongs` there, and otherwise without it. */
export function place(list: Message[], message: Message, belongs: boolean): Message[] {
  const others = list.filter(({ id }) => id !== message.id);
  return belongs ? [...others, message].sort((a, b) => a.seq - b.seq || 0) : others;
}

/** The pages with a new message at their end, unless they have it, or do not reach that far. */
export function append(pages: Page[], message: Message): Page[] {
  const last = pages.at(-1);
  const isHeld = pages.some((page) => page.messages.some(({ id }) => id === message.id));
  if (!last || isHeld || last.newer !== null || message.seq < (last.older ?? 0)) return pages;
  return pages.with(-1, { ...last, messages: place(last.messages, message, true) });
}

export function withReaction(message: Message, emoji: Emoji, user: number, isOn: boolean): Message {
  const others = message.reactions.filter((each) => each.emoji !== emoji || each.user !== user);
  return { ...message, reactions: isOn ? [...others, { emoji, user }] : others };
}
