"use client";

import { useResult } from "lazy-signals/react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { signIn } from "../server/actions";
import { useStore } from "../store-context";
import { Author } from "./author";

export function Sidebar(): ReactNode {
  const { me, channels } = useStore();
  const { value = [] } = useResult(channels);
  const path = usePathname();
  return (
    <header className="sidebar">
      <nav aria-label="Channels">
        {value.map(({ id, unread }) => (
          <Link key={id} href={`/c/${id}`} aria-current={path === `/c/${id}` ? "page" : undefined}>
            #{id} {unread > 0 && <span className="count">{unread} new</span>}
          </Link>
        ))}
      </nav>
      <form action={signIn} className="row">
        <Link href="/profile" id="me">
          <Author id={me} />
        </Link>
        <button type="submit">Sign out</button>
      </form>
    </header>
  );
}
