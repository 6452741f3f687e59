import { useResult } from "lazy-signals/react";
import { memo, type ReactNode, useEffect, useRef } from "react";
import { type Filter, type Row, STATUSES, urlOf } from "../model.js";
import { useApp } from "./context.js";
import { Controls, Link, Progress } from "./parts.js";

// A row that a preview or a reload has not touched is the same object, so it does not render again.
const IssueRow = memo(({ row }: { row: Row }) => (
  <li>
    <Link href={`/issues/${row.id}`}>
      {row.title}
      <small>
        #{row.id} by {row.author}
      </small>
    </Link>
    <Controls row={row} />
  </li>
));

/** Presses itself when it scrolls into view. */
function More({ onPress, isBusy }: { onPress(): unknown; isBusy: boolean }): ReactNode {
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => entries.at(-1)?.isIntersecting && onPress());
    observer.observe(button.current as HTMLElement);
    return () => observer.disconnect();
  }, [onPress]);
  return (
    <button type="button" className="more" ref={button} onClick={onPress}>
      {isBusy ? "Loading more…" : "Load more"}
    </button>
  );
}

export function ListPage({ filter }: { filter: Filter }): ReactNode {
  const { store, shell } = useApp();
  const list = store.list(filter);
  const result = useResult(list, { keepPrevious: true });
  return (
    <>
      <div className="heading">
        <h1>Issues</h1>
        <Link href="/issues/new" className="button primary">
          New issue
        </Link>
      </div>
      <search>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search titles"
          value={filter.search}
          // A whole search is one step for Back, and not one for each letter.
          onChange={({ target }) => shell.navigate(urlOf({ ...filter, search: target.value }), !!filter.search)}
        />
        <select
          aria-label="Status"
          value={filter.status}
          onChange={({ target }) => shell.navigate(urlOf({ ...filter, status: target.value }))}
        >
          <option value="">any status</option>
          {STATUSES.map((status) => (
            <option key={status}>{status}</option>
          ))}
        </select>
      </search>
      <Progress result={result} what="the issues" />
      {result.status === "ready" && !result.items.length && <p className="placeholder">No issue matches.</p>}
      <ul className="card rows" aria-label="Issues" aria-busy={result.isLoading && result.isStale}>
        {result.items.map((row) => (
          <IssueRow key={row.id} row={row} />
        ))}
      </ul>
      {result.hasMore && <More onPress={list.loadMore} isBusy={result.isLoadingMore} />}
    </>
  );
}
