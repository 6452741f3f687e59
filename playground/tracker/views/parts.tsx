import { type LoadResult, revalidate } from "lazy-signals";
import type { ComponentProps, ReactNode } from "react";
import { type Row, STATUSES, type Status } from "../model.js";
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

/** An issue's status and likes, which look and work the same in a list and on its page. */
export function Controls({ row: { id, status, likes, isLiked } }: { row: Row }): ReactNode {
  const { store } = useApp();
  const signedIn = { disabled: !store.me, title: store.me ? undefined : "Sign in first" };
  return (
    <div className="controls">
      <select
        aria-label={`Status of #${id}`}
        className={status}
        value={status}
        onChange={({ target }) => store.setStatus(id, target.value as Status)}
        {...signedIn}
      >
        {STATUSES.map((each) => (
          <option key={each}>{each}</option>
        ))}
      </select>
      <button
        type="button"
        aria-label={`♥ ${likes}, like #${id}`}
        aria-pressed={isLiked}
        onClick={() => store.like(id, !isLiked)}
        {...signedIn}
      >
        ♥ {likes}
      </button>
    </div>
  );
}
