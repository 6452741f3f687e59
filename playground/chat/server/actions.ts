"use server";

import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import { sql } from "./database";
import { allUsers } from "./queries";
import { COOKIE } from "./session";

/** With no `user` in the form it signs out. */
export async function signIn(form: FormData): Promise<never> {
  const jar = await cookies();
  const user = allUsers().find(({ id }) => `${id}` === form.get("user"));
  sql("DELETE FROM sessions WHERE token = ?", jar.get(COOKIE)?.value ?? "");
  jar.delete(COOKIE);
  if (!user) redirect("/");
  const token = crypto.randomUUID();
  sql("INSERT INTO sessions VALUES (?, ?)", token, user.id);
  jar.set(COOKIE, token, { httpOnly: true, sameSite: "lax" });
  redirect("/c/general");
}
