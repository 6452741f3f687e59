// Those who follow an object without reading it: listeners, watchers of its status, and the family that it is in.
import { outdateTargets } from "./announce.js";
import { faceOf } from "./cause.js";
import { later, recheckUnwatched } from "./delivery.js";
import { Gate, type Hearer } from "./gate.js";
import { Core, Edge, Flag, type Source } from "./internals.js";
import type { Port } from "./port.js";

export interface AnyEvent {
  type: string;
  source: unknown;
}

/** One call of `listen` or `inspect`. Stopping empties it, so that events already queued are dropped. */
export interface Subscription {
  _listener?: (event: AnyEvent) => void;
  _isDetailed?: boolean;
}

/** The family's side of a member. */
export interface Owner {
  /** Whether it wants the member's events. */
  _isListening(): boolean;
  _forward(event: AnyEvent, isDetail?: boolean): void;
  /** Whether the member is in use may have changed. */
  _review(): void;
}

export interface Observable {
  name?: string;
  _observers?: Observers | undefined;
  /** A page of a list raises no events of its own. */
  _driver?: { readonly _isPart?: boolean } | undefined;
  /** Catches up with what has happened to it, raising the events for that. Runs no factory. */
  _notice(): void;
  /** The source whose notifications mean that there may be something to notice. */
  _tapped(): Source | undefined;
}

/** What stands behind an object that a user holds: an async lazy's node, say. Mostly it is the object itself. */
export const subjectOf = (face: unknown): Observable | undefined =>
  (face as { _node?: Observable } | undefined)?._node ?? (face as Observable | undefined);

export const inspectors = new Set<Subscription>();

/** Whether an event of `source` would reach anyone, so that work done only to describe it can be skipped. */
export const isHeard = (source: Observable): boolean => inspectors.size > 0 || !!source._observers?._isListened();

export class Observers implements Hearer {
  _subscriptions: Set<Subscription> | undefined = undefined;
  /** A port for each property that something has tracked. */
  _statuses: Map<unknown, Port> | undefined = undefined;
  _owner: Owner | undefined = undefined;
  _gate: Gate | undefined = undefined;
  /** How many listeners and watchers it has. */
  _watchers = 0;
  /** How often it was invalidated, set or reset, and how many of those were not invalidations. */
  _interventions = 0;
  _replacements = 0;

  constructor(readonly _subject: Observable) {}

  _isListened(): boolean {
    return !!(this._subscriptions?.size || this._owner?._isListening());
  }

  /** Takes a lazy off the flat path, which tells nobody. It goes back by itself when nobody is left. */
  _attend(): void {
    const source = this._subject._tapped();
    if (source && source[Core.flags] & Flag.ours) source[Core.flags] |= Flag.heard;
  }

  /** While it has a watcher, the subject hears of changes upstream as they happen. */
  _countWatcher(change: number): void {
    this._watchers += change;
    if (!this._watchers) this._gate?._close();
    else if (this._watchers === 1 && change > 0) {
      const source = this._subject._tapped();
      this._attend();
      this._gate ??= source && new Gate(this);
      this._gate?._open(source as Source);
      this._subject._notice();
    }
    this._owner?._review();
  }

  _hear(): void {
    this._subject._notice();
    this._outdateStatuses();
  }

  /** The subject's status changed, and no write upstream has said so. */
  _statusChanged(): void {
    if (this._statuses) recheckUnwatched();
    this._outdateStatuses();
    this._owner?._review();
  }

  // Their effects wake after the subject's readers, so a watcher of `state` sees no "stale" flicker by.
  _outdateStatuses(): void {
    if (this._statuses) for (const port of this._statuses.values()) if (port._isWatched()) outdateTargets(port);
  }
}

export function observersOf(subject: Observable): Observers {
  subject._observers ??= new Observers(subject);
  return subject._observers;
}

/** Whether anything but its own listeners and watchers subscribes to the subject. */
export function hasTargets(subject: Observable): boolean {
  const first = subject._tapped()?.[Core.targets];
  return !!first && (first[Edge.target] !== subject._observers?._gate || !!first[Edge.nextTarget]);
}

const tell = (subscription: Subscription, event: AnyEvent): void => subscription._listener?.(event);

export function deliver(subscriptions: Set<Subscription> | undefined, event: AnyEvent, isDetail?: boolean): void {
  if (!subscriptions?.size) return;
  for (const subscription of subscriptions) if (!isDetail || subscription._isDetailed) later(tell, subscription, event);
}

/** Raises an event, which `fields` becomes. One that `isDetail` reaches only those who asked for `{ detailed: true }`. */
export function emit(subject: Observable, type: string, fields?: object, isDetail?: boolean): void {
  if (!isHeard(subject) || subject._driver?._isPart) return;
  const observers = subject._observers;
  const event = (fields ?? {}) as AnyEvent;
  // A spread would take a tenth of the time of an invalidation and a read.
  event.type = type;
  event.source = faceOf(subject);
  deliver(observers?._subscriptions, event, isDetail);
  observers?._owner?._forward(event, isDetail);
  // An inspector that was written before there were mutations expects no function as a source.
  if (inspectors.size) deliver(inspectors, event, isDetail || typeof subject === "function");
}
