// What the server and the browser agree on.
import { z } from "zod";

export const STATUSES = ["open", "started", "closed"] as const;
export type Status = (typeof STATUSES)[number];

const text = (what: string, most: number) =>
  z
    .string()
    .max(most, `Keep ${what} under ${most} characters.`)
    // SQLite would cut the text short there.
    .refine((given) => !given.includes("\0"), `Remove the invisible NUL character from ${what}.`);
const someText = (what: string, most: number) =>
  text(what, most).refine((given) => given.trim() !== "", `Write ${what}.`);

/** The browser makes it, so that the server can tell a repeat of a request whose answer was lost. */
const key = z.string().max(40).optional();

export const draftSchema = z.object({
  key,
  title: someText("a title", 120),
  body: text("the description", 5000),
  /** A row has a text for an id until the server has given it a number. */
  checklist: z
    .array(z.object({ id: z.union([z.int(), z.string()]), text: someText("a step", 200), isDone: z.boolean() }))
    .max(50, "Keep the checklist to 50 steps."),
  /** The version that the edits were made to. */
  version: z.int(),
});
export const commentSchema = z.object({ key, text: someText("a comment", 2000) });

export type NewComment = z.infer<typeof commentSchema>;
export type Draft = z.infer<typeof draftSchema>;

export interface User {
  id: number;
  name: string;
}

/** An issue as a list shows it. */
export interface Row {
  id: number;
  title: string;
  status: Status;
  author: string;
  likes: number;
  isLiked: boolean;
}

export interface Page {
  rows: Row[];
  next: number | null;
}

export type Issue = Row & Draft;

/** What the server tells every page of a change. */
export interface Push {
  /** The server's revision before and after it. A page that is not at `from` has missed something. */
  from: string;
  to: string;
  /** The tab that made the change. */
  sender?: string;
  tags?: string[];
  /** Its `isLiked` is that of the user `userId`. */
  row?: Partial<Row>;
  userId?: number;
}

export interface Comment {
  key: string;
  author: string;
  text: string;
}

export interface Filter {
  search: string;
  status: string;
}

export type Route =
  { page: "list"; filter: Filter } | { page: "issue" | "edit"; id: number } | { page: "new" | "unknown" };

export function routeOf(url: string): Route {
  const { pathname, searchParams } = new URL(`http://tracker${url}`);
  const [, id, edit] = /^\/issues\/(\d{1,15})(\/edit)?$/.exec(pathname) ?? [];
  if (id) return { page: edit ? "edit" : "issue", id: Number(id) };
  if (pathname !== "/") return { page: pathname === "/issues/new" ? "new" : "unknown" };
  const status = STATUSES.find((each) => each === searchParams.get("status")) ?? "";
  return { page: "list", filter: { search: (searchParams.get("search") ?? "").slice(0, 200), status } };
}

export function urlOf(filter: Filter): string {
  const query = `${new URLSearchParams(Object.entries(filter).filter(([, value]) => value))}`;
  return query ? `/?${query}` : "/";
}
