// The server's functions. A Server Component calls them directly, and the browser through `/api/<name>`.
import type { Channel, Cursor, Emoji, Message, NewMessage, Page, User } from "./model";

export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export interface Api {
  channels(): Promise<Channel[]>;
  messages(channel: string, cursor: Cursor, direction: "forward" | "backward"): Promise<Page>;
  pinned(channel: string): Promise<Message[]>;
  search(text: string): Promise<Message[]>;
  users(ids: number[]): Promise<User[]>;
  isNameFree(name: string): Promise<boolean>;
  rename(name: string): Promise<User>;
  markRead(channel: string, seq: number): Promise<Channel>;
  send(message: NewMessage): Promise<Message | null>;
  edit(id: string, text: string): Promise<Message>;
  react(id: string, emoji: Emoji, isOn: boolean): Promise<Message>;
  pin(id: string, isPinned: boolean): Promise<Message>;
  remove(id: string): Promise<null>;
}

export function browserApi(me: number): Api {
  async function call(name: string, args: unknown[]): Promise<unknown> {
    // Another tab may have signed in as someone else, whose cookie must not send what this user wrote.
    const headers = { "content-type": "application/json", "x-user": `${me}` };
    const response = await fetch(`/api/${name}`, { method: "POST", headers, body: JSON.stringify(args) });
    if (response.ok) return response.json();
    throw new Refusal(await response.text(), response.status);
  }
  return new Proxy({} as Api, {
    get:
      (_, name: string) =>
      (...args: unknown[]) =>
        call(name, args),
  });
}
