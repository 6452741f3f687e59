// The chat's rules. Each function checks its own arguments, whoever calls it.
import { z } from "zod";
import { type Api, Refusal } from "../api";
import { EMOJIS, fold, idSchema as id, type Message, matches, messageText, profileSchema } from "../model";
import { publish } from "./changes";
import { sql } from "./database";
import { allUsers, channelsOf, findMessage, findMessages, findPage } from "./queries";

const seq = z.int().nonnegative();

function checked<const Schemas extends [z.ZodType, ...z.ZodType[]], Result>(
  schemas: Schemas,
  run: (...args: { [Index in keyof Schemas]: z.output<Schemas[Index]> }) => Result,
) {
  return async (...args: unknown[]): Promise<Result> => {
    const { data, error } = z.tuple(schemas).safeParse(args);
    if (error) throw new Refusal(error.issues[0]?.message ?? "The request is not valid.", 422);
    return run(...(data as never));
  };
}

export function serverApi(me: number): Api {
  const channel = id.refine((name) => channelsOf(me).some((each) => each.id === name), "There is no such channel.");
  const isNameFree = (name: string): boolean =>
    allUsers().every((user) => user.id === me || fold(user.name) !== fold(name));

  function existing(messageId: string, mustBeOwn = false): Message {
    const message = findMessage(messageId);
    if (!message) throw new Refusal("That message has been deleted.", 404);
    if (mustBeOwn && message.author !== me) throw new Refusal("That message is someone else's.", 403);
    return message;
  }

  function change(message: Message, statement: string, ...parameters: unknown[]): Message {
    sql(statement, ...parameters, message.id);
    publish("message", message.id);
    return findMessage(message.id) ?? message;
  }

  return {
    channels: async () => channelsOf(me),
    messages: checked([channel, z.union([seq, id, z.null()]), z.enum(["forward", "backward"])], findPage),
    pinned: checked([channel], (name) => findMessages("channel = ? AND isPinned", name)),
    // SQLite's own `lower` knows only ASCII.
    search: checked([z.string().min(1).max(200)], (text) =>
      findMessages("true")
        .filter((message) => matches(message, text))
        .slice(-30),
    ),
    users: checked([z.array(z.int()).max(100)], (ids) => allUsers().filter((user) => ids.includes(user.id))),
    isNameFree: checked([profileSchema.shape.name], isNameFree),
    rename: checked([profileSchema.shape.name], (name) => {
      if (!isNameFree(name)) throw new Refusal("That name is taken.", 409);
      sql("UPDATE users SET name = ? WHERE id = ?", name, me);
      publish("user", `${me}`);
      return { id: me, name };
    }),
    markRead: checked([channel, seq], (name, upTo) => {
      sql("INSERT INTO reads VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET seq = max(seq, excluded.seq)", me, name, upTo);
      publish("read", name);
      return channelsOf(me).find((each) => each.id === name) ?? { id: name, unread: 0 };
    }),
    send: checked([z.object({ id, channel, text: messageText })], (sent) => {
      // A durable call may arrive twice. A deleted message keeps its row, so that a repeat cannot bring it back.
      const insert = "INSERT OR IGNORE INTO messages (id, channel, author, text) VALUES (?, ?, ?, ?)";
      sql(insert, sent.id, sent.channel, me, sent.text);
      publish("message", sent.id);
      return findMessage(sent.id) ?? null;
    }),
    edit: checked([id, messageText], (messageId, text) =>
      change(existing(messageId, true), "UPDATE messages SET text = ? WHERE id = ?", text),
    ),
    react: checked([id, z.enum(EMOJIS), z.boolean()], (messageId, emoji, isOn) => {
      const statement = isOn
        ? "INSERT OR IGNORE INTO reactions (emoji, user, message) VALUES (?, ?, ?)"
        : "DELETE FROM reactions WHERE emoji = ? AND user = ? AND message = ?";
      return change(existing(messageId), statement, emoji, me);
    }),
    pin: checked([id, z.boolean()], (messageId, isPinned) =>
      change(existing(messageId), "UPDATE messages SET isPinned = ? WHERE id = ?", Number(isPinned)),
    ),
    remove: checked([id], (messageId) => {
      if (findMessage(messageId))
        change(existing(messageId, true), "UPDATE messages SET isDeleted = 1, text = '' WHERE id = ?");
      return null;
    }),
  };
}
