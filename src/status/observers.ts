// Those who follow an object without reading it: listeners, watchers of its status, and the families that it is in.
import type { CustomSource, Source, Watcher } from "../graph/index.js";

/** A lazy, a timer, a record, a family or a mutation. */
export interface Observable {
  readonly name?: string;
  _observers?: Observers | undefined;
  /** Catches up with what has happened to it, raising the events for that. Runs no factory. */
  _notice(): void;
  /** The source whose notifications mean that there may be something to notice. */
  _watchedSource?(): Source;
  /** A lazy skips its reports while nobody observes it, so it has to be told. */
  _setObserved?(isObserved: boolean): void;
}

/** Builds an event and sends it on. `listen` and `inspect` bring it along, so that only their users ship it. */
type Raise = (subject: Observable, type: string, fields?: object, isDetail?: boolean) => void;

export interface Observers {
  /** Set while anyone may be listening. */
  _raise?: Raise | undefined;
  /** A source for each property that something has tracked. */
  _statuses?: Map<unknown, CustomSource>;
  /** Its place in its family. */
  _membership?: { _reviewUse(): void };
  _watcher?: Watcher;
  /** How many listeners it has, and effects over its status. */
  _watcherCount: number;
  /** How often it was invalidated, set or reset, and how many of those were not invalidations. */
  _interventions: number;
  _replacements: number;
}

export function observersOf(subject: Observable): Observers {
  subject._observers ??= {
    _membership: undefined,
    _watcherCount: 0,
    _interventions: 0,
    _replacements: 0,
  };
  return subject._observers;
}

/** What stands behind an object that a user holds: an async lazy's node, say. Mostly it is the object itself. */
export const subjectOf = (handle: unknown): Observable | undefined =>
  (handle as { _node?: Observable } | undefined)?._node ?? (handle as Observable | undefined);

export function setMembership(subject: Observable, membership: Observers["_membership"]): void {
  observersOf(subject)._membership = membership;
}

/** With undefined, the subject goes back to skipping its events. */
export function setRaise(subject: Observable, raise: Raise | undefined): void {
  (raise ? observe(subject) : observersOf(subject))._raise = raise;
}

/** Tells its family, if it has one, that whether it is in use may have changed. */
export const reviewUse = (subject: Observable): void => subject._observers?._membership?._reviewUse();

/** Makes the subject report what happens to it. It stops by itself when nobody is left. */
export function observe(subject: Observable): Observers {
  subject._setObserved?.(true);
  return observersOf(subject);
}

let raiseToInspectors: Raise | undefined;

/** While anyone inspects, every subject raises its events. */
export function setInspection(raise: Raise | undefined): void {
  raiseToInspectors = raise;
}

export const isInspected = (): boolean => !!raiseToInspectors;

const raiseFor = (subject: Observable): Raise | undefined => subject._observers?._raise ?? raiseToInspectors;

/** Whether an event of `subject` may reach anyone, so that work done only to describe it can be skipped. */
export const hasListeners = (subject: Observable): boolean => !!raiseFor(subject);

/** Raises an event with these `fields`. One that `isDetail` reaches only those who asked for `{ detailed: true }`. */
export function emit(subject: Observable, type: string, fields?: object, isDetail?: boolean): void {
  raiseFor(subject)?.(subject, type, fields, isDetail);
}
