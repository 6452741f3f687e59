"use client";

import { formOf } from "lazy-signals";
import { useField, useResult } from "lazy-signals/react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import { type FormEvent, type ReactNode, useEffect } from "react";
import { useStore } from "../store-context";
import { Pinned, Search } from "./lookups";
import { MessageView } from "./message";

function Composer({ channel, onSend }: { channel: string; onSend(): void }): ReactNode {
  const { drafts, writes } = useStore();
  const form = formOf(drafts.message(channel));
  const text = useField(form, "text");
  function send(event: FormEvent): void {
    event.preventDefault();
    if (!text.value.trim()) return;
    writes.send({ id: crypto.randomUUID(), channel, text: text.value.trim() });
    form.reset();
    onSend();
  }
  return (
    <form onSubmit={send} className="row">
      <input
        {...text.props}
        id="composer"
        aria-label="Message"
        placeholder={`Message #${channel}`}
        autoComplete="off"
      />
      <button type="submit">Send</button>
    </form>
  );
}

export function ChannelView({ channel, at }: { channel: string; at: string | null }): ReactNode {
  const { messages, channels, markRead } = useStore();
  const list = messages(channel, at);
  const { items, status, hasMore, hasPrevious, isLoadingMore, isLoadingPrevious } = useResult(list);
  const router = useRouter();

  const isUnread = useResult(channels).value?.some(({ id, unread }) => id === channel && unread > 0);
  const latest = hasMore ? undefined : items.findLast(({ seq }) => seq < Infinity)?.seq;
  useEffect(() => {
    if (isUnread && latest) markRead(channel, latest);
  }, [markRead, channel, isUnread, latest]);

  function showLatest(): void {
    if (!hasMore) document.querySelector(".messages")?.scrollTo(0, 0);
    else if (at) router.push(`/c/${channel}`);
    else list.reset();
  }

  return (
    <>
      <div className="row top">
        <h1>#{channel}</h1>
        {at && <Link href={`/c/${channel}`}>Latest</Link>}
        <Pinned channel={channel} />
        <Search />
      </div>
      <button type="button" className="skip" onClick={() => document.getElementById("composer")?.focus()}>
        Skip to writing
      </button>
      <section className="messages" aria-label="Messages">
        <div>
          {hasPrevious && (
            <button type="button" onClick={list.loadPrevious}>
              {isLoadingPrevious ? "Loading…" : "Older messages"}
            </button>
          )}
          <ol>
            {items.map((message) => (
              <MessageView key={message.id} message={message} isLinked={message.id === at} />
            ))}
          </ol>
          {!items.length && <p>{{ ready: "No messages yet.", pending: "Loading…", failed: "Not loaded." }[status]}</p>}
          {hasMore && (
            <button type="button" onClick={list.loadMore}>
              {isLoadingMore ? "Loading…" : "Newer messages"}
            </button>
          )}
        </div>
      </section>
      <Composer channel={channel} onSend={showLatest} />
    </>
  );
}
