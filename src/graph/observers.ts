// Those who follow an object without reading it: listeners, readers of its status, and the family that it is in.
import { deliverAfterBatch, later } from "./delivery.js";
import { Core, createLink, Edge, type Link, type Source, type Target } from "./internals.js";

export interface AnyEvent {
  type: string;
  source: unknown;
}

/** One call of `listen` or `inspect`. Stopping empties it, so that events already queued are dropped. */
export interface Subscription {
  _listener?: (event: AnyEvent) => void;
}

/** The family's side of a member. */
export interface Owner {
  _forward(event: AnyEvent): void;
  /** Whether the member is in use may have changed. */
  _review(): void;
}

/** A signal over one of the subject's properties. */
export interface StatusReader {
  /** `hasChanged` says that the change began at the subject, where no write announced it. */
  _outdate(hasChanged?: boolean): void;
}

export interface Observable {
  name?: string;
  _observers?: Observers;
  /** Catches up with what has happened to it, raising the events for that. Runs no user code. */
  _notice(): void;
  /** The signal whose notifications mean that there may be something to notice. */
  _tapped(): Source | undefined;
}

/** Whether an event of `source` would reach anyone, so that work done only to describe it can be skipped. */
export const isHeard = (source: Observable): boolean => !!(source._observers || inspectors.size);

export const inspectors = new Set<Subscription>();

/** Subscribes `target` to `source` with no read. Returns a function that undoes it. */
export function tap(source: Source, target: Target): () => void {
  const link = createLink(source, target);
  source[Core.subscribe](link);
  return () => source[Core.unsubscribe](link);
}

export class Observers implements Target {
  declare _subscriptions?: Set<Subscription>;
  declare _probes?: Map<unknown, StatusReader>;
  declare _owner?: Owner;
  declare _untap?: () => void;
  _holds = 0;
  /** How often the subject was invalidated, set or reset. */
  _interventions = 0;

  constructor(readonly _subject: Observable) {}

  /** While there is a hold, the subject hears of changes upstream as they happen. */
  _hold(change: 1 | -1): void {
    this._holds += change;
    if (!this._holds) this._untap?.();
    else if (this._holds === 1 && change > 0) {
      const source = this._subject._tapped();
      this._untap = source && tap(source, this);
      this._subject._notice();
    }
    this._owner?._review();
  }

  [Core.notify](duringRead?: boolean): void {
    this._subject._notice();
    this._outdateProbes();
    if (!duringRead) deliverAfterBatch();
  }

  /** The subject's status changed. */
  _statusChanged(): void {
    this._outdateProbes(true);
    this._owner?._review();
  }

  _outdateProbes(hasChanged?: boolean): void {
    for (const probe of this._probes?.values() ?? []) probe._outdate(hasChanged);
  }
}

export function observersOf(subject: Observable): Observers {
  subject._observers ??= new Observers(subject);
  return subject._observers;
}

/** Whether anything but the subject's own tap subscribes to it. */
export function hasTargets(subject: Source & Observable): boolean {
  const first: Link | undefined = subject[Core.targets];
  return !!first && (first[Edge.target] !== subject._observers || !!first[Edge.nextTarget]);
}

export function deliver(subscriptions: Set<Subscription> | undefined, event: AnyEvent): void {
  subscriptions?.forEach((subscription) => {
    later(() => subscription._listener?.(event));
  });
}

export function emit(source: Observable, type: string, details?: object): void {
  if (!isHeard(source)) return;
  const observers = source._observers;
  const event = { type, source, ...details };
  deliver(observers?._subscriptions, event);
  observers?._owner?._forward(event);
  deliver(inspectors, event);
}
