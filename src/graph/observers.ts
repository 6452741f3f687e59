// Those who follow an object without reading it: listeners, watchers of its status, and the family that it is in.
import type { Gate } from "./gate.js";
import { Core, Edge, Flag, type Source } from "./internals.js";
import type { Port } from "./port.js";

export interface Observable {
  name?: string;
  _observers?: Observers | undefined;
  /** A page of a list raises no events of its own. */
  _driver?: { readonly _isPart?: boolean } | undefined;
  /** Catches up with what has happened to it, raising the events for that. Runs no factory. */
  _notice(): void;
  /** The source whose notifications mean that there may be something to notice. */
  _tapped?(): Source;
}

/** Builds an event and sends it on. `listen` and `inspect` bring it along, so that only their users ship it. */
type Raise = (subject: Observable, type: string, fields?: object, isDetail?: boolean) => void;

export interface Observers {
  /** Set while anyone may be listening. */
  _raise: Raise | undefined;
  /** A port for each property that something has tracked. */
  _statuses: Map<unknown, Port> | undefined;
  /** Its place in its family. */
  _owner: { _review(): void } | undefined;
  _gate: Gate | undefined;
  /** How many listeners and watchers it has, and how many of those are its families, which do not keep it in use. */
  _watchers: number;
  _taps: number;
  /** How often it was invalidated, set or reset, and how many of those were not invalidations. */
  _interventions: number;
  _replacements: number;
}

export function observersOf(subject: Observable): Observers {
  subject._observers ??= {
    _raise: undefined,
    _statuses: undefined,
    _owner: undefined,
    _gate: undefined,
    _watchers: 0,
    _taps: 0,
    _interventions: 0,
    _replacements: 0,
  };
  return subject._observers;
}

/** What stands behind an object that a user holds: an async lazy's node, say. Mostly it is the object itself. */
export const subjectOf = (face: unknown): Observable | undefined =>
  (face as { _node?: Observable } | undefined)?._node ?? (face as Observable | undefined);

/** Tells its family, if it has one, that whether it is in use may have changed. */
export const reviewUse = (subject: Observable): void => subject._observers?._owner?._review();

/** Whether anything but its own listeners and watchers subscribes to the subject. */
export function hasTargets(subject: Observable): boolean {
  const first = subject._tapped?.()[Core.targets];
  return !!first && (first[Edge.target] !== subject._observers?._gate || !!first[Edge.nextTarget]);
}

/** Takes a lazy off the flat path, which tells nobody. It goes back by itself when nobody is left. */
export function attend(subject: Observable): Observers {
  const source = subject._tapped?.();
  if (source) source[Core.flags] |= Flag.heard;
  return observersOf(subject);
}

/** Has `_raise` while anyone inspects. */
export const inspection: { _raise: Raise | undefined } = { _raise: undefined };

const raiseFor = (subject: Observable): Raise | undefined => subject._observers?._raise ?? inspection._raise;

/** Whether an event of `subject` may reach anyone, so that work done only to describe it can be skipped. */
export const isHeard = (subject: Observable): boolean => !!raiseFor(subject);

/** Raises an event with these `fields`. One that `isDetail` reaches only those who asked for `{ detailed: true }`. */
export function emit(subject: Observable, type: string, fields?: object, isDetail?: boolean): void {
  raiseFor(subject)?.(subject, type, fields, isDetail);
}
