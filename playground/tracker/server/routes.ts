import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { z } from "zod";
import { Refusal } from "../api.js";
import { commentSchema, draftSchema, STATUSES, type User } from "../model.js";
import type { Change, Changes } from "./changes.js";
import type { Sql } from "./database.js";
import { Issues } from "./issues.js";

const listSchema = z.object({
  search: z.string().max(200).default(""),
  status: z.enum(["", ...STATUSES]).default(""),
  before: z
    .string()
    .regex(/^\d{0,15}$/)
    .default(""),
});

export function userOf(sql: Sql, context: Context): User | null {
  // A browser that signs out while it is offline leaves this cookie.
  if (getCookie(context, "signedOut"))
    sql.run("DELETE FROM sessions WHERE token = ?", getCookie(context, "session") ?? "");
  const query = "SELECT id, name FROM sessions JOIN users ON users.id = userId WHERE token = ?";
  return sql.all<User>(query, getCookie(context, "session") ?? "")[0] ?? null;
}

function checked<T>(schema: z.ZodType<T>, input: unknown): T {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const issues = error.issues.map(({ path, message }) => ({ path: path.map(String), message }));
  throw new Refusal(`The request is not valid. ${issues[0]?.message}`, 422, issues);
}

async function bodyOf<T>(context: Context, schema: z.ZodType<T>): Promise<T> {
  // A form on another site cannot send this type.
  const isJson = context.req.header("content-type")?.startsWith("application/json");
  const body = isJson ? await context.req.json().catch(() => undefined) : undefined;
  if (body === undefined) throw new Refusal("The request's body has to be JSON.", 400);
  return checked(schema, body);
}

const idOf = (context: Context): number => Number(context.req.param("id"));

export function createRoutes(sql: Sql, changes: Changes): Hono {
  const issues = new Issues(sql);
  const users = (): User[] => sql.all("SELECT id, name FROM users");

  function reader(context: Context): User | null {
    const me = userOf(sql, context);
    const expected = context.req.header("x-user");
    if (expected === undefined || expected === `${me?.id ?? ""}`) return me;
    throw new Refusal("Another tab has changed the account. Reload this page.", 401);
  }
  function writer(context: Context): User {
    const me = reader(context);
    if (!me) throw new Refusal("Sign in first.", 401);
    return me;
  }
  function changed(context: Context, answer: unknown, change: Change): Response {
    changes.publish({ ...change, sender: context.req.header("x-tab")?.slice(0, 40) });
    return context.json(answer ?? null);
  }

  const ISSUE = "/issues/:id{\\d{1,15}}";
  return new Hono()
    .onError((error, context) => {
      if (error instanceof Refusal)
        return context.json({ message: error.message, issues: error.issues }, error.status as 400);
      console.error(error);
      return context.json({ message: "The server failed." }, 500);
    })
    .use(
      bodyLimit({
        maxSize: 100_000,
        onError: (context) => context.json({ message: "The request is too large." }, 413),
      }),
    )
    .get("/events", () => changes.stream())
    .get("/users", (context) => context.json(users()))
    .put("/session", async (context) => {
      const { userId } = await bodyOf(context, z.object({ userId: z.int().nullable() }));
      const me = users().find(({ id }) => id === userId) ?? null;
      if (userId !== null && !me) throw new Refusal("There is no such account.", 404);
      deleteCookie(context, "signedOut");
      sql.run("DELETE FROM sessions WHERE token = ?", deleteCookie(context, "session") ?? "");
      if (me) {
        const token = crypto.randomUUID();
        sql.run("INSERT INTO sessions VALUES (?, ?)", token, me.id);
        setCookie(context, "session", token, { httpOnly: true, sameSite: "Lax" });
      }
      return context.json(me);
    })
    .get("/issues", (context) => {
      const { before, ...filter } = checked(listSchema, context.req.query());
      return context.json(issues.page(reader(context), filter, Number(before || Number.MAX_SAFE_INTEGER)));
    })
    .get(ISSUE, (context) => context.json(issues.find(reader(context), idOf(context))))
    .get(`${ISSUE}/comments`, (context) => context.json(issues.comments(idOf(context))))
    .post("/issues", async (context) =>
      changed(context, issues.save(writer(context), undefined, await bodyOf(context, draftSchema)), {
        tags: ["created"],
      }),
    )
    .put(ISSUE, async (context) => {
      const saved = issues.save(writer(context), idOf(context), await bodyOf(context, draftSchema));
      return changed(context, saved, { tags: [`issue:${saved.id}`, "titles"] });
    })
    .put(`${ISSUE}/like`, async (context) => {
      const me = writer(context);
      const { isLiked } = await bodyOf(context, z.object({ isLiked: z.boolean() }));
      const row = issues.like(me, idOf(context), isLiked);
      return changed(context, row, { row, userId: me.id });
    })
    .put(`${ISSUE}/status`, async (context) => {
      const me = writer(context);
      const { status } = await bodyOf(context, z.object({ status: z.enum(STATUSES) }));
      const row = issues.setStatus(me, idOf(context), status);
      return changed(context, row, { row, tags: ["statuses"] });
    })
    .post(`${ISSUE}/comments`, async (context) => {
      issues.comment(writer(context), idOf(context), await bodyOf(context, commentSchema));
      return changed(context, null, { tags: [`comments:${idOf(context)}`] });
    })
    .all("*", (context) => context.json({ message: "There is no such endpoint." }, 404));
}
