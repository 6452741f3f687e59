import type { Derived } from "./derived.js";
import { Gate, type Hearer } from "./gate.js";
import { Core, Edge, Flag, type Source } from "./internals.js";
import { linksFrom } from "./links.js";
import { keepReaderCurrent, type Reach } from "./polling.js";
import { Port, type Role } from "./port.js";

/** A computed or an effect. Outside this folder it is only something to remember. */
export type Reader = object;

/**
 * A trigger that is stale whenever its node is, and refreshes that node, but changes only when it is moved.
 * A caller of `get()` depends on one, so a load that merely finishes does not restart the loader that awaited it.
 */
export class Relay implements Role, Hearer {
  readonly _isRelay = true;
  readonly _passesTo: Port = new Port(this);
  _gate: Gate | undefined;

  constructor(readonly _behind: Derived<unknown>) {}

  get _reach(): Reach | undefined {
    return this._behind._reach;
  }

  get _subject(): object {
    return this._behind._face;
  }

  /** Depends on it, calls `prepare` with the running reader if there is one, and refreshes the node. */
  _read(prepare: (reader: Reader | undefined) => void): Reader | undefined {
    const { _passesTo: port, _behind: node } = this;
    node._throwIfRunning();
    const before = port[Core.activeLink];
    const wasUnused = before?.[Edge.version] === -1;
    port._track();
    const link = port[Core.activeLink];
    if (link) node[Core.flags] |= Flag.wasTracked;
    prepare(link?.[Edge.target]);
    node._refresh();
    if (link && (link !== before || (wasUnused && link[Edge.version] >= 0))) link[Edge.version] = port[Core.version];
    keepReaderCurrent(port, true);
    return link?.[Edge.target];
  }

  /** For a node that is stale, or about to be published: its targets are told anyway. */
  _move(): void {
    this._passesTo[Core.version]++;
  }

  /** Moves it and tells its targets, except `readers`, which stay current. */
  _fire(readers: Iterable<Reader> = []): void {
    const port = this._passesTo;
    for (const reader of readers) {
      for (const link of linksFrom((reader as Source)[Core.sources])) {
        if (link[Edge.source] === port && link[Edge.version] === port[Core.version]) link[Edge.version]++;
      }
    }
    port._fire();
  }

  _targetsChanged(change: number): void {
    this._gate ??= new Gate(this);
    if (change > 0) this._gate._open(this._behind);
    else if (change) this._gate._close();
  }

  _hear(): void {
    for (let link = this._passesTo[Core.targets]; link; link = link[Edge.nextTarget]) link[Edge.target][Core.notify]();
  }
}
