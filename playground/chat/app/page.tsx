import { connection } from "next/server";
import type { ReactNode } from "react";
import { signIn } from "../server/actions";
import { allUsers } from "../server/queries";

export default async function SignInPage(): Promise<ReactNode> {
  await connection();
  return (
    <main className="sheet">
      <h1>Chat</h1>
      <p>Choose a demo account. To chat with yourself, choose another in a private window.</p>
      <form action={signIn} className="row">
        {allUsers().map(({ id, name }) => (
          <button key={id} type="submit" name="user" value={id}>
            {name}
          </button>
        ))}
      </form>
    </main>
  );
}
