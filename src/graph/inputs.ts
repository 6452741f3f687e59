// The sources of a node whose run goes on after it has returned, as a loader's does after an `await`.
import { cycleError } from "../errors.js";
import { announce } from "./announce.js";
import { afterCollection } from "./collection.js";
import { running } from "./delivery.js";
import type { Derived } from "./derived.js";
import { Gate, letGo } from "./gate.js";
import { Core, Edge, Flag, globalVersion, type Link, type Source } from "./internals.js";
import { chain, linksFrom, sourcesOf } from "./links.js";
import { inheritReach } from "./polling.js";
import { roleOf } from "./port.js";

const closeWhenCollected = afterCollection<Gate>((gate) => gate._close(true));

/** The way from one of `sources` up to `node`, if there is one. */
function findRing(node: Source, sources: Source[]): Source[] | undefined {
  // A map visits what is added to it during the loop.
  const reachedFrom = new Map(sources.map((source) => [source, node]));
  for (const [source] of reachedFrom) {
    const behind = roleOf(source)?._behind;
    for (const next of behind ? [behind] : sourcesOf(source)) if (!reachedFrom.has(next)) reachedFrom.set(next, source);
  }
  const ring: Source[] = [];
  for (let at = reachedFrom.get(node); at && ring[0] !== node; at = reachedFrom.get(at)) ring.unshift(at);
  // A relay or a status has no place in the message.
  return ring[0] && ring.filter((member) => member.name && !roleOf(member));
}

// Made out here, since a closure made in a method could reach the inputs strongly.
const hearWeakly = (inputs: WeakRef<Inputs>) => (): unknown => inputs.deref()?._hear();

/**
 * What one load has read so far. Its own gate hears those sources, so that the node turns stale at once, watched or
 * not. Each read costs in proportion to what it adds.
 */
export class Inputs {
  readonly _hear = (): unknown => this._node._isStale();
  readonly _gate = new Gate(this._hear);
  readonly _sources = new Set<Source>();
  _tail: Link | undefined;

  /** `onAdded` gets the sources that each read adds. */
  constructor(
    readonly _node: Derived<unknown>,
    readonly _onAdded?: (sources: Source[]) => void,
  ) {}

  /** While weak, no tag or signal keeps the node alive. That is for a load that nobody waits for, and that may hang. */
  _setWeak(isWeak: boolean): void {
    const gate = this._gate;
    if (!isWeak) gate._hear = this._hear;
    else if (gate._hear === this._hear) {
      gate._hear = hearWeakly(new WeakRef(this));
      closeWhenCollected(this, gate);
    }
  }

  /** Adds what `read` reads to the node's sources, or if it `isFirst`, replaces them. It throws if that closes a ring. */
  _read<T>(read: () => T, isFirst?: boolean): T {
    const node = this._node;
    const { [Core.flags]: flags, [Core.sources]: earlier, [Core.checkedAt]: checkedAt, _reach: reach } = node;
    const startedAt = globalVersion();
    let [outcome, threw, links] = this._collect(read);
    const unknown = links.map((link) => link[Edge.source]).filter((source) => !this._sources.has(source));
    // A first run that follows an invalidation finds a ring by itself, since all that depends on the node is stale.
    // That does not hold for a ring through its status, such as a computed over its own `isLoading`.
    const mayCloseRing =
      node._observers?._statuses || (flags & Flag.wasTracked && (!isFirst || flags & Flag.repeating));
    const ring = mayCloseRing ? findRing(node, unknown) : undefined;
    const refused = ring && !isFirst ? links : ring ? links.filter((link) => findRing(node, [link[Edge.source]])) : [];
    if (ring) {
      const next = ring.find((member) => member !== node && (member as Derived<unknown>)._takeOver) as
        | Derived<unknown>
        | undefined;
      links = [...links.filter((link) => !refused.includes(link)), ...this._collect(() => next?._awaitRecovery())[2]];
      [outcome, threw] = [cycleError(ring), true];
    }

    const added = links.filter((link) => !this._sources.has(link[Edge.source]));
    const sources = added.map((link) => link[Edge.source]);
    for (const source of sources) {
      this._sources.add(source);
      this._gate._open(source);
    }
    node[Core.sources] = earlier;
    const replaced = isFirst ? linksFrom(earlier) : [];
    // `rewire` marks the links that it drops, and may have dropped the tail.
    if (!isFirst && this._tail?.[Edge.version] === -1) this._tail = undefined;
    const tail = isFirst ? undefined : linksFrom(this._tail ?? earlier).at(-1);
    chain(node, added, tail);
    this._tail = added.at(-1) ?? tail;

    const isWatched = !!node[Core.targets];
    const kept = new Set(isWatched ? added : []);
    for (const link of [...links, ...refused]) {
      if (kept.has(link)) link[Edge.source][Core.subscribe](link);
      else letGo(link, true);
    }
    // Checking an awaited lazy has started its load, and this run may ask for that only after an `await`.
    for (const link of replaced) letGo(link, !!roleOf(link[Edge.source])?._isRelay);
    // It gained its first reader, or lost its last, while the earlier links were set aside.
    if (isWatched !== !!(flags & Flag.tracking)) {
      for (const link of linksFrom(node[Core.sources])) {
        link[Edge.source][isWatched ? Core.subscribe : Core.unsubscribe](link);
      }
    }
    node[Core.flags] = (node[Core.flags] & ~Flag.tracking) | (isWatched ? Flag.tracking : 0);
    if (!isFirst) {
      // The earlier sources were not checked, whatever the run stamped.
      node[Core.checkedAt] = checkedAt;
      node[Core.flags] |= flags & (Flag.running | Flag.outdated | Flag.notified);
    }

    if (isFirst || added[0]) inheritReach(node, added[0], isFirst ? undefined : reach);
    this._onAdded?.(sources);
    if (node._reach !== reach) {
      // What is downstream has to learn of a new clock too, unless it is being checked for this very run.
      if (!isFirst || flags & Flag.repeating) announce(node);
      node._poll();
    }
    // The read itself may have changed a source, before the gate was open.
    if (globalVersion() !== startedAt) this._hear();
    if (threw) throw outcome;
    return outcome as T;
  }

  /** Runs `read` as the node with no sources, and returns the links that it made. They are subscribed. */
  _collect(read: () => unknown): [outcome: unknown, threw: boolean, links: Link[]] {
    const node = this._node;
    const { [Core.value]: value, [Core.version]: version, [Core.sources]: earlier } = node;
    const depth = running.length;
    if (running[depth - 1] !== node) running.push(node);
    node[Core.sources] = undefined;
    // Subscribing at the read lets a source such as `fromObservable` give its current value.
    node[Core.flags] |= Flag.tracking;
    node[Core.callback] = () => {
      // `_prime` made it look unrun, but a loader may ask about its own lazy.
      node[Core.version] = version;
      return read();
    };
    try {
      node._prime();
      node._runTracked();
      return [node[Core.value], node._has(Flag.threw), linksFrom(node[Core.sources])];
    } finally {
      node[Core.flags] &= ~Flag.threw;
      node[Core.value] = value;
      node[Core.version] = version;
      node[Core.sources] = earlier;
      node[Core.callback] = globalVersion;
      running.length = depth;
    }
  }
}
