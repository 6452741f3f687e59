import { deliverAfterBatch } from "./delivery.js";
import { Core, createLink, Edge, type Link, type Source, type Target } from "./internals.js";

/** True while a link is dropped quietly, through whatever computeds lie between it and the node that asks. */
export let isLettingGo = false;

/** Unsubscribes. A quiet one is no reader leaving: a finished load that had read `other.value` must not abort that load. */
export function letGo(link: Link, isQuiet: boolean): void {
  const wasLettingGo = isLettingGo;
  isLettingGo = isQuiet;
  try {
    link[Edge.source][Core.unsubscribe](link);
  } finally {
    isLettingGo = wasLettingGo;
  }
}

/** Hears that its sources may have changed, without running them. */
export class Gate implements Target {
  _links: Link | undefined = undefined;

  constructor(
    /** A source may have changed. `duringRead` says that no batch is open. */
    public _hear: (duringRead?: boolean) => unknown,
    /** Set if all that it does is to pass the news on to the targets of this source. */
    readonly _passesTo?: Source,
  ) {}

  _open(source: Source): void {
    const link = createLink(source, this);
    link[Edge.nextSource] = this._links;
    this._links = link;
    source[Core.subscribe](link);
  }

  _close(isQuiet = isLettingGo): void {
    let link = this._links;
    this._links = undefined;
    for (; link; link = link[Edge.nextSource]) letGo(link, isQuiet);
  }

  [Core.notify](duringRead?: boolean): void {
    this._hear(duringRead);
    if (!duringRead) deliverAfterBatch();
  }
}

/** How many effects subscribe to `source`, directly or further down. A listener and a running load do not count. */
export function countReaders(source: Source, enough = Infinity): number {
  let readers = 0;
  // A set visits what is added to it during the loop.
  const reached = new Set<object>([source]);
  for (const node of reached) {
    for (let link = (node as Source)[Core.targets]; link; link = link[Edge.nextTarget]) {
      const target = link[Edge.target];
      const next = target instanceof Gate ? target._passesTo : target;
      if (next && reached.size < reached.add(next).size && !(Core.targets in next) && ++readers === enough)
        return readers;
    }
  }
  return readers;
}
