import { useResult } from "lazy-signals/react";
import { memo, type ReactNode, useCallback, useEffect, useRef, useState } from "react";
import { type Filter, type Row, STATUSES, urlOf } from "../model.js";
import { useApp } from "./context.js";
import { Controls, Link, Progress, Refusals } from "./parts.js";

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
    <Refusals row={row} />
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
  const [askedFor, setAskedFor] = useState<object>();
  // A failed page is told of beside the button that asked for it, and a failed reload above the rows.
  const hasMoreFailed = result.status === "failed" && result.hasMore && !result.isStale && askedFor === list;
  const loadMore = useCallback(() => {
    setAskedFor(list);
    list.loadMore().then(
      () => setAskedFor(undefined),
      () => {},
    );
  }, [list]);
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
      {!hasMoreFailed && <Progress result={result} what="the issues" />}
      <output className="muted searching">{result.isPrevious && "Searching… These are the last results."}</output>
      {result.status === "ready" && !result.isPrevious && !result.items.length && (
        <p className="placeholder">No issue matches.</p>
      )}
      <ul
        className="card rows"
        inert={result.isPrevious}
        aria-label="Issues"
        aria-busy={result.isLoading && result.isStale}
      >
        {result.items.map((row) => (
          <IssueRow key={row.id} row={row} />
        ))}
      </ul>
      {hasMoreFailed && (
        <p className="problem" role="alert">
          Could not load more issues. {(result.error as Error).message}
        </p>
      )}
      {result.hasMore && <More onPress={loadMore} isBusy={result.isLoadingMore} />}
    </>
  );
}
