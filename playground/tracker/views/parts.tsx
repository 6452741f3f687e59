import { type FailedCall, type LoadResult, revalidate } from "lazy-signals";
import { useValue } from "lazy-signals/react";
import { type ComponentProps, type ReactNode, useEffect } from "react";
import { type Row, STATUSES, type Status } from "../model.js";
import { Choice } from "./choice.js";
import { useApp } from "./context.js";

export function Link({ href, ...rest }: ComponentProps<"a"> & { href: string }): ReactNode {
  const { shell } = useApp();
  return (
    <a
      href={href}
      {...rest}
      onClick={(event) => {
        if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
        event.preventDefault();
        shell.navigate(href);
      }}
    />
  );
}

/** What stands in for a value that is pending, or beside one whose reload has failed. */
export function Progress({ result, what }: { result: LoadResult<unknown>; what: string }): ReactNode {
  const { store } = useApp();
  if (result.status === "pending") return <p className="placeholder pending">Loading {what}…</p>;
  if (result.status === "ready") return null;
  return (
    <p className="problem" role="alert">
      Could not load {what}. {(result.error as Error).message}
      <button type="button" onClick={() => revalidate(store, { olderThan: Infinity })}>
        Try again
      </button>
    </p>
  );
}

export function Missing({ what }: { what: string }): ReactNode {
  return (
    <div className="placeholder">
      <h1>There is no such {what}</h1>
      <Link href="/">Back to all issues</Link>
    </div>
  );
}

/** A write that the server refused, beside what it was about. */
export function Refused({ what, call }: { what: string; call: FailedCall<unknown[], unknown> }): ReactNode {
  return (
    <p className="problem refused" role="alert">
      <span>
        {what} {(call.error as Error).message}
      </span>
      <button type="button" onClick={() => call.retry()}>
        Try again
      </button>
      <button type="button" onClick={() => call.discard()}>
        Dismiss
      </button>
    </p>
  );
}

export function Refusals({ row: { id, status } }: { row: Row }): ReactNode {
  const { setStatus, like } = useApp().store.writes;
  const forStatus = useValue(() => setStatus.failed.find(({ args }) => args[0] === id));
  const forLike = useValue(() => like.failed.find(({ args }) => args[0] === id));
  // Someone has managed it since.
  useEffect(() => void (forStatus?.args[1] === status && forStatus.discard()), [forStatus, status]);
  return (
    <>
      {forStatus && <Refused what={`#${id} was not set to ${forStatus.args[1]}.`} call={forStatus} />}
      {forLike && <Refused what={`Your like of #${id} was not saved.`} call={forLike} />}
    </>
  );
}

/** An issue's status and likes, which look and work the same in a list and on its page. */
export function Controls({ row: { id, status, likes, isLiked } }: { row: Row }): ReactNode {
  const { store } = useApp();
  const { setStatus, like } = store.writes;
  function choose(chosen: string): void {
    for (const call of setStatus.failed) if (call.args[0] === id) call.discard();
    setStatus(id, chosen as Status);
  }
  const signedIn = { disabled: !store.me, title: store.me ? undefined : "Sign in first" };
  return (
    <div className="controls">
      <Choice aria-label={`Status of #${id}`} className={status} value={status} onChoose={choose} {...signedIn}>
        {STATUSES.map((each) => (
          <option key={each}>{each}</option>
        ))}
      </Choice>
      <button
        type="button"
        aria-label={`♥ ${likes}, like #${id}`}
        aria-pressed={isLiked}
        onClick={() => like(id, !isLiked)}
        {...signedIn}
      >
        ♥ {likes}
      </button>
    </div>
  );
}
