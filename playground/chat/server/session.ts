import { closeStore } from "lazy-signals";
import { dehydrate } from "lazy-signals/storage";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import { createStore, type Store } from "../store";
import { serverApi } from "./api";
import { sql } from "./database";

/** Cookies ignore the port, so its name is the chat's own. */
export const COOKIE = "chat-session";

export async function findUser(): Promise<number | undefined> {
  const token = (await cookies()).get(COOKIE)?.value ?? "";
  return sql<{ user: number }>("SELECT user FROM sessions WHERE token = ?", token)[0]?.user;
}

export const requireUser = async (): Promise<number> => (await findUser()) ?? redirect("/");

/** The text for `Hydrate`. A load that fails here is tried again by the browser. */
export async function prefetch(me: number, load: (store: Store) => Promise<unknown>[]): Promise<string> {
  const store = createStore(me, serverApi(me));
  await Promise.allSettled(load(store));
  const text = dehydrate(store, { omit: ["notice"] });
  closeStore(store);
  return text;
}
