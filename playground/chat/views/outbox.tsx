"use client";

import { useValue } from "lazy-signals/react";
import { persist } from "lazy-signals/storage";
import { type ReactNode, useEffect } from "react";
import { useStore } from "../store-context";

/** Keeps the writes and the drafts through a reload, and says what has become of them. */
export function Outbox(): ReactNode {
  const { me, writes, drafts, notice } = useStore();
  useEffect(() => persist({ writes, drafts }, { key: `chat user ${me}` }).stop, [me, writes, drafts]);

  const all = Object.values(writes);
  const waiting = useValue(() => all.reduce((sum, write) => sum + (write.isWaiting ? write.pending.length : 0), 0));
  const refused = useValue(() => [
    ...writes.send.failed.map((call) => ({ call, what: `Not sent: ${call.args[0].text}` })),
    ...writes.edit.failed.map((call) => ({ call, what: `Not changed to: ${call.args[1]}` })),
    ...[...writes.react.failed, ...writes.pin.failed, ...writes.remove.failed].map((call) => ({
      call,
      what: "A change to a message was refused.",
    })),
  ]);
  const message = useValue(notice);
  function dismiss(): void {
    notice.value = "";
  }

  return (
    <div role="status" className="outbox">
      {waiting > 0 && <p>Waiting for the network. Changes to send: {waiting}.</p>}
      {refused.map(({ call, what }) => (
        <p key={JSON.stringify(call.args)} className="row error">
          <span className="clipped">{what}</span> <b>{(call.error as Error).message}</b>
          <button type="button" onClick={() => dismiss() ?? call.retry()}>
            Try again
          </button>
          <button type="button" onClick={() => dismiss() ?? call.discard()}>
            Discard
          </button>
        </p>
      ))}
      {message && !refused.length && (
        <p className="row error">
          {message}
          <button type="button" onClick={dismiss}>
            Dismiss
          </button>
        </p>
      )}
    </div>
  );
}
