import type { Channel, Cursor, Message, Page, User } from "../model";
import { sql } from "./database";

const PAGE_SIZE = 25;

export function findMessages(condition: string, ...parameters: unknown[]): Message[] {
  const reactions = `SELECT json_group_array(json_object('emoji', emoji, 'user', user)) FROM reactions WHERE message = id`;
  const query = `SELECT id, seq, channel, author, text, isPinned, (${reactions}) AS reactions FROM messages`;
  return sql<Omit<Message, "reactions"> & { reactions: string }>(
    `${query} WHERE NOT isDeleted AND ${condition}`,
    ...parameters,
  )
    .map((row) => ({ ...row, isPinned: !!row.isPinned, reactions: JSON.parse(row.reactions) }))
    .sort((a, b) => a.seq - b.seq);
}

export const findMessage = (id: string): Message | undefined => findMessages("id = ?", id)[0];

export const allUsers = (): User[] => sql("SELECT id, name FROM users");

export function channelsOf(me: number): Channel[] {
  const lastRead = "coalesce((SELECT seq FROM reads WHERE user = ?1 AND channel = channels.id), 0)";
  const unread = `SELECT count(*) FROM messages WHERE channel = channels.id AND seq > ${lastRead} AND author != ?1 AND NOT isDeleted`;
  return sql(`SELECT id, (${unread}) AS unread FROM channels ORDER BY rowid`, me);
}

/** A page begins at its forward cursor, and ends before its backward one. */
export function findPage(channel: string, cursor: Cursor, direction: "forward" | "backward"): Page {
  const before = (seq: number, count: number): Message[] =>
    findMessages("channel = ? AND seq < ? ORDER BY seq DESC LIMIT ?", channel, seq, count);
  const from = (seq: number, count: number): Message[] =>
    findMessages("channel = ? AND seq >= ? ORDER BY seq LIMIT ?", channel, seq, count);

  const linked = typeof cursor === "string" ? findMessage(cursor) : undefined;
  let start: number;
  let end = Number.MAX_SAFE_INTEGER;
  if (linked) start = before(linked.seq, 5)[0]?.seq ?? linked.seq;
  else if (typeof cursor === "number" && direction === "forward") start = cursor;
  else {
    if (typeof cursor === "number") end = cursor;
    start = before(end, PAGE_SIZE)[0]?.seq ?? 0;
  }
  const messages = from(start, PAGE_SIZE).filter(({ seq }) => seq < end);
  const after = (messages.at(-1)?.seq ?? start - 1) + 1;
  return { messages, older: before(start, 1).length ? start : null, newer: from(after, 1).length ? after : null };
}
