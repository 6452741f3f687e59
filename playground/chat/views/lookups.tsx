// The two other lists that hold messages.
import { useResult } from "lazy-signals/react";
import Link from "next/link";
import { type ReactNode, useState } from "react";
import type { Message } from "../model";
import { useStore } from "../store-context";
import { Author } from "./author";

function Found({ label, messages, isOld }: { label: string; messages?: Message[]; isOld?: boolean }): ReactNode {
  return (
    <ul className="found" aria-label={label} aria-busy={isOld || !messages}>
      {messages?.toReversed().map(({ id, channel, author, text }) => (
        <li key={id}>
          <Link href={`/c/${channel}?at=${id}`} prefetch={false} className="clipped">
            <Author id={author} /> {text}
          </Link>
        </li>
      ))}
      {!messages?.length && <li>{messages ? "None." : "Loading…"}</li>}
    </ul>
  );
}

export function Pinned({ channel }: { channel: string }): ReactNode {
  const { value } = useResult(useStore().pinned(channel));
  return (
    <details>
      <summary>Pinned ({value?.length ?? "…"})</summary>
      <Found label="Pinned" messages={value} />
    </details>
  );
}

export function Search(): ReactNode {
  const { search } = useStore();
  const [typed, setTyped] = useState("");
  const text = typed.trim();
  const { value, isPrevious } = useResult(text ? search(text) : null, { keepPrevious: true });
  return (
    <search>
      <input
        type="search"
        aria-label="Search"
        placeholder="Search"
        maxLength={200}
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      {text && <Found label="Found" messages={value} isOld={isPrevious} />}
    </search>
  );
}
