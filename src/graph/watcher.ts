import { Core, createLink, Edge, type Link, type Source, type Target } from "./internals.js";
import { runQueuesAfterBatch } from "./queues.js";

/** True while a link is dropped quietly, through whatever computeds lie between it and the node that asks. */
export let isUnsubscribingQuietly = false;

/** True while a watcher hears of a change. The change may not have reached other nodes' flags yet. */
export let isPropagating = false;

/** A quiet one does not count as a reader leaving, so the source goes on with whatever it was doing for that reader. */
export function unsubscribe(link: Link, isQuiet: boolean): void {
  const wasQuiet = isUnsubscribingQuietly;
  isUnsubscribingQuietly = isQuiet;
  try {
    link[Edge.source][Core.unsubscribe](link);
  } finally {
    isUnsubscribingQuietly = wasQuiet;
  }
}

/** Hears that its sources may have changed, without running them. */
export class Watcher implements Target {
  _links: Link | undefined = undefined;

  constructor(
    /** A source may have changed. `duringRead` says that no batch is open. */
    public _onChange: (duringRead?: boolean) => unknown,
    /** Set if it only looks on, so that its source does not count as needed. */
    readonly _isPassive?: boolean,
    /** Set if all that it does is to pass the news on to the targets of this relay. */
    readonly _relay?: Source,
  ) {}

  _watch(source: Source): void {
    const link = createLink(source, this);
    link[Edge.nextSource] = this._links;
    this._links = link;
    source[Core.subscribe](link);
  }

  _stop(isQuiet = isUnsubscribingQuietly): void {
    const first = this._links;
    this._links = undefined;
    for (let link = first; link; link = link[Edge.nextSource]) unsubscribe(link, isQuiet);
  }

  [Core.notify](duringRead?: boolean): void {
    const wasPropagating = isPropagating;
    isPropagating = true;
    try {
      this._onChange(duringRead);
    } finally {
      isPropagating = wasPropagating;
    }
    if (!duringRead) runQueuesAfterBatch();
  }
}

export const isPassive = (link: Link): boolean => !!(link[Edge.target] as Watcher)._isPassive;

/** Whether anything but a passive watcher subscribes to the source. */
export function isNeeded(source: Source): boolean {
  let link = source[Core.targets];
  while (link && isPassive(link)) link = link[Edge.nextTarget];
  return !!link;
}

/** How many effects subscribe to `source`, directly or further down, up to `enough`. A watcher does not count. */
export function countReaders(source: Source, enough = Infinity): number {
  let readers = 0;
  // A set visits what is added to it during the loop.
  const reached = new Set<object>([source]);
  for (const node of reached) {
    for (let link = (node as Source)[Core.targets]; link; link = link[Edge.nextTarget]) {
      const target = link[Edge.target];
      const next = target instanceof Watcher ? target._relay : target;
      if (!next || reached.has(next)) continue;
      reached.add(next);
      const isEffect = !(Core.targets in next);
      if (isEffect && ++readers === enough) return readers;
    }
  }
  return readers;
}
