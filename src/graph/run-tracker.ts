import { afterCollection } from "../collection.js";
import { cycleError } from "../errors.js";
import { announce } from "./announce.js";
import { roleOf } from "./custom-source.js";
import { Derived } from "./derived.js";
import {
  Core,
  createLink,
  currentReader,
  Edge,
  EffectNode,
  Flag,
  globalVersion,
  type Link,
  LinkVersion,
  type Source,
} from "./internals.js";
import { refuseLayout } from "./layout.js";
import { chain, findRing, linksFrom } from "./links.js";
import { inheritPollables, type Pollables } from "./polling.js";
import { running } from "./queues.js";
import { unsubscribe, Watcher } from "./watcher.js";

/** Opens a batch, and makes `reader` depend on what is read, until the returned function is called. */
const startReading = (reader: object): (() => void) => EffectNode.prototype[Core.startEffect].call(reader);

let keepsShape = false;

/**
 * Starting a reader empties its clean-up field, whose name differs between releases of signals-core. As a new field it
 * would give the node a shape of its own, which `handle.ts` explains the cost of. So a setter swallows it.
 */
function keepNodesInShape(subject: string): void {
  const sample = { [Core.flags]: 0, [Core.sources]: undefined };
  const stop = startReading(sample);
  const isReader = currentReader() === sample;
  stop();
  if (!isReader) refuseLayout(subject);
  for (const field of Object.keys(sample).slice(2)) Object.defineProperty(Derived.prototype, field, { set() {} });
  keepsShape = true;
}

// The registry holds the watcher weakly, since a watcher that is strong again can reach the tracker.
const stopWhenCollected = /* @__PURE__ */ afterCollection<WeakRef<Watcher>>((watcher) => watcher.deref()?._stop(true));

// Made out here, since a closure made in a method could reach the tracker strongly.
const noticeWeakly = (tracker: WeakRef<RunTracker>) => (): unknown => tracker.deref()?._notice();

const sourceOf = (link: Link): Source => link[Edge.source];

/** How the node was when a stretch of reads began. */
interface Before {
  readonly _flags: number;
  readonly _sources: Link | undefined;
  readonly _pollables: Pollables | undefined;
  readonly _globalVersion: number;
  /** Whether these reads replace the node's sources. Otherwise they add to them. */
  readonly _replaces: boolean;
}

/**
 * The sources of a run that reads in several stretches, with pauses between them. It watches those sources itself, so
 * that the node turns stale at once, watched or not. A stretch costs in proportion to what it reads.
 */
export class RunTracker {
  readonly _notice = (): unknown => this._node._isStale();
  readonly _watcher = new Watcher(this._notice);
  readonly _sources = new Set<Source>();
  _tail: Link | undefined = undefined;

  /** `onAdded` gets the sources that each stretch adds. */
  constructor(
    readonly _node: Derived<unknown>,
    readonly _onAdded: (sources: Source[]) => void,
  ) {
    if (!keepsShape) keepNodesInShape(_node.name);
  }

  /** While weak, no source keeps the node alive. That is for a run that nobody waits for, and that may never end. */
  _setWeak(isWeak: boolean): void {
    const watcher = this._watcher;
    if (!isWeak) watcher._onChange = this._notice;
    else if (watcher._onChange === this._notice && watcher._links) {
      watcher._onChange = noticeWeakly(new WeakRef(this));
      stopWhenCollected(this, new WeakRef(watcher));
    }
  }

  /** Stops watching. The sources do not take that for a reader leaving. */
  _stop(): void {
    this._watcher._stop(true);
  }

  /**
   * Makes the node the running reader, until the returned function is called. That throws if the reads close a ring.
   * They are added to the node's sources, or replace them.
   */
  _startStretch(replaces: boolean): () => void {
    const node = this._node;
    const before: Before = {
      _flags: node[Core.flags],
      _sources: node[Core.sources],
      _pollables: node._pollables,
      _globalVersion: globalVersion(),
      _replaces: replaces,
    };
    const depth = running.length;
    // This outer batch keeps effects waiting until the node has all of its sources back.
    const endBatch = startReading({ [Core.flags]: 0 });
    if (running[depth - 1] !== node) running.push(node);
    node[Core.sources] = undefined;
    // Subscribing at the read lets a source such as `fromObservable` give its current value.
    // signals-core refuses to start a reader that is running already.
    node[Core.flags] = (node[Core.flags] | Flag.tracking) & ~Flag.running;
    const endReading = startReading(node);
    return () => {
      try {
        endReading();
        running.length = depth;
        const links = linksFrom(node[Core.sources]);
        node[Core.sources] = before._sources;
        node[Core.flags] |= before._flags & Flag.running;
        this._endStretch(links, before);
      } finally {
        endBatch();
      }
    };
  }

  /** `links` are those that the stretch made. They are subscribed. */
  _endStretch(links: Link[], before: Before): void {
    const node = this._node;
    const fresh = links.filter((link) => !this._sources.has(sourceOf(link)));
    const ring = this._mayCloseRing(before) ? findRing(node, fresh.map(sourceOf)) : undefined;
    const added = ring ? this._withoutRing(fresh, ring) : fresh;
    const sources = added.map(sourceOf);
    for (const source of sources) {
      this._sources.add(source);
      this._watcher._watch(source);
    }
    this._link(added, links, before);

    if (before._replaces) inheritPollables(node);
    else if (added[0]) inheritPollables(node, added[0], before._pollables);
    this._onAdded(sources);
    if (node._pollables !== before._pollables && node._pollables?.length) {
      // What is downstream has to learn of a new clock too, unless it is being checked for this very run.
      if (!before._replaces || before._flags & Flag.repeating) announce(node);
      node._poll();
    }
    // A source may have been written after it was read, before the watcher was there to hear it.
    if (globalVersion() !== before._globalVersion) this._notice();
    if (ring) throw cycleError(ring);
  }

  /** All that the stretch read is subscribed, so the last step of a ring is among the node's targets. */
  _mayCloseRing(before: Before): boolean {
    if (!this._node[Core.targets]) return false;
    // After an invalidation all that depends on the node is stale, so a ring is found as its members run. That does
    // not hold for one through the node's status, which only an observed node has.
    return !before._replaces || !!(before._flags & Flag.repeating) || this._node._has(Flag.observed);
  }

  /** Leaves out the links that lead back to the node, and adds one that tells when the ring may be gone. */
  _withoutRing(links: Link[], ring: Source[]): Link[] {
    const node = this._node;
    const kept = links.filter((link) => !findRing(node, [sourceOf(link)]));
    const next = ring.find((member) => member !== node && member instanceof Derived) as Derived<unknown> | undefined;
    const recovery = next?._recoverySource();
    return recovery && !this._sources.has(recovery) ? [...kept, createLink(recovery, node)] : kept;
  }

  /** Makes `added` the node's sources or the last of them, and leaves them subscribed only if the node is watched. */
  _link(added: Link[], made: Link[], before: Before): void {
    const node = this._node;
    const replaced = before._replaces ? linksFrom(before._sources) : [];
    // `rewire` marks the links that it drops, and may have dropped the tail.
    if (this._tail?.[Edge.version] === LinkVersion.unused) this._tail = undefined;
    const tail = before._replaces ? undefined : linksFrom(this._tail ?? before._sources).at(-1);
    chain(node, added, tail);
    this._tail = added.at(-1) ?? tail;

    const isWatched = !!node[Core.targets];
    const subscribed = new Set(isWatched ? added : []);
    for (const link of subscribed) sourceOf(link)[Core.subscribe](link);
    for (const link of made) if (!subscribed.has(link)) unsubscribe(link, true);
    // Checking a relay has started the node behind it, and this run may ask for that only in a later stretch.
    for (const link of replaced) unsubscribe(link, !!roleOf(sourceOf(link))?._isRelay);
    // It gained its first reader, or lost its last, while the earlier links were set aside.
    if (isWatched !== !!(before._flags & Flag.tracking)) {
      for (const link of linksFrom(node[Core.sources]))
        sourceOf(link)[isWatched ? Core.subscribe : Core.unsubscribe](link);
    }
    node[Core.flags] = (node[Core.flags] & ~Flag.tracking) | (isWatched ? Flag.tracking : 0);
  }
}
