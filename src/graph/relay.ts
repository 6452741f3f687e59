// A relay is a trigger that is stale whenever its node is, and refreshes that node, but changes only when it is moved.
// A caller of `get()` depends on one, so a load that merely finishes does not restart the loader that awaited it.
import { fire } from "./announce.js";
import type { Derived } from "./derived.js";
import { faceOf } from "./face.js";
import { Gate } from "./gate.js";
import { Core, Edge, Flag, type Source } from "./internals.js";
import { linksFrom } from "./links.js";
import { keepReaderCurrent } from "./polling.js";
import { Port } from "./port.js";

/** A computed or an effect. Outside this folder it is only something to remember. */
export type Reader = object;

function refreshBehind(relay: Port<never>, selfPolling?: boolean): boolean {
  const isRefreshed = (relay._role._behind as Source)[Core.refresh](true);
  if (!selfPolling) keepReaderCurrent(relay, false);
  return isRefreshed;
}

export function createRelay(node: Derived<unknown>): Port {
  let gate: Gate | undefined;
  const relay: Port = new Port({
    _behind: node,
    _subject: faceOf(node),
    _isRelay: true,
    _targetsChanged(change) {
      gate ??= new Gate(() => {
        for (let link = relay[Core.targets]; link; link = link[Edge.nextTarget]) link[Edge.target][Core.notify]();
      }, relay);
      if (change > 0) gate._open(node);
      else if (change) gate._close();
    },
  });
  relay[Core.flags] |= Flag.volatile;
  relay._onRefresh = refreshBehind;
  return relay;
}

/** Depends on it, calls `prepare` with the running reader if there is one, and refreshes the node. */
export function readRelay(relay: Port, prepare: (reader: Reader | undefined) => void): Reader | undefined {
  const node = relay._role._behind as Derived<unknown>;
  node._throwIfRunning();
  const before = relay[Core.activeLink];
  const wasUnused = before?.[Edge.version] === -1;
  relay._track();
  const link = relay[Core.activeLink];
  if (link) node[Core.flags] |= Flag.wasTracked;
  prepare(link?.[Edge.target]);
  node._refresh();
  if (link && (link !== before || (wasUnused && link[Edge.version] >= 0))) link[Edge.version] = relay[Core.version];
  keepReaderCurrent(relay, true);
  return link?.[Edge.target];
}

/** For a node that is stale, or about to be published: its targets are told anyway. */
export function moveRelay(relay: Port): void {
  relay[Core.version]++;
}

/** Moves it and tells its targets, except `readers`, which stay current. */
export function fireRelay(relay: Port, readers: Iterable<Reader> = []): void {
  for (const reader of readers) {
    for (const link of linksFrom((reader as Source)[Core.sources])) {
      if (link[Edge.source] === relay && link[Edge.version] === relay[Core.version]) link[Edge.version]++;
    }
  }
  fire(relay);
}
