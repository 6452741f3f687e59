// A tab's durable calls, across all of its mutations. Each call is one entry, named after the queue that it was made in.
// Whoever holds that queue's lock sends it, so taking over a closed tab's calls copies nothing.
import { LazyError, report } from "../../../errors.js";
import { write } from "../../../graph/index.js";
import { isPlain } from "../../../kinds.js";
import { type DurableDelivery, DurableQueue, type StoredCall, statusOf } from "../../../mutation/durable.js";
import type { DurableCalls } from "../../../mutation/durable-calls.js";
import type { Outcome } from "../../../promises.js";
import type { CallEntry } from "../entries.js";
import type { Archive, Stored } from "./archive.js";
import { type Release, randomName } from "./locks.js";
import { awaited, type Steps, together } from "./steps.js";
import type { Job } from "./writer.js";

const isCallEntry = (entry: unknown): entry is CallEntry =>
  isPlain(entry) &&
  entry.kind === "call" &&
  typeof entry.path === "string" &&
  Array.isArray(entry.value) &&
  Number.isFinite(entry.order) &&
  (entry.error === undefined || isPlain(entry.error));

function describeError(error: unknown): CallEntry["error"] {
  const { name = "Error", message = typeof error === "string" ? error : "" } = Object(error) as Partial<Error>;
  const status = statusOf(error);
  return { name: `${name}`, message: `${message}`, status: typeof status === "object" ? undefined : status };
}

/** A queue's lock. It is held while this tab has any of that queue's calls. */
export class QueueHold {
  _calls = 0;

  constructor(
    readonly _name: string,
    public _release: Release | undefined,
  ) {}

  _letGoIfUnused(): void {
    if (this._calls) return;
    this._release?.();
    this._release = undefined;
  }
}

/** One call's entry. */
export class CallPlace implements StoredCall, Job {
  readonly _isPrecious = true;
  /** Undefined once it is to be deleted, and if it cannot be stored. */
  _text: string | undefined;
  _isBeingWritten = false;
  _afterWrite: (() => void) | undefined;
  _isOver = false;

  constructor(
    readonly _archive: Archive,
    readonly _hold: QueueHold,
    readonly _name: string,
    public _entry: CallEntry,
  ) {
    _hold._calls++;
  }

  _store(entry: CallEntry): this {
    this._entry = entry;
    try {
      this._text = this._archive._encode(entry);
      this._write();
    } catch (error) {
      this._archive._setIncomplete(this, error);
    }
    return this;
  }

  _write(): void {
    this._isBeingWritten = true;
    this._archive._writer._writeNow(this._name, this, () => {
      const afterWrite = this._afterWrite;
      this._isBeingWritten = false;
      this._afterWrite = undefined;
      afterWrite?.();
    });
  }

  _run(): Steps<Outcome<unknown>> {
    return this._text ? this._archive._set(this._name, this._text, true) : this._archive._backend._delete(this._name);
  }

  _whenStored(then: () => void): void {
    if (this._isBeingWritten) this._afterWrite = then;
    else then();
  }

  _markFailed(error: unknown): void {
    this._store({ ...this._entry, error: describeError(error) });
    if (this._archive._isStopped) this._leave();
  }

  _remove(): void {
    this._text = undefined;
    this._write();
    this._leave();
  }

  _leave(): void {
    if (this._isOver) return;
    this._isOver = true;
    this._archive._setIncomplete(this);
    this._whenStored(() => {
      this._hold._calls--;
      this._hold._letGoIfUnused();
    });
  }
}

/** What an outbox tells the other tabs, and hears from them. */
export interface Neighbourhood {
  /** This tab has come to hold a queue. */
  _announce(queue: string): void;
  /** Another tab holds a queue. */
  _watch(queue: string): void;
}

export class Outbox extends DurableQueue {
  readonly _mutations = new Map<string, DurableCalls>();
  readonly _own: QueueHold;
  /** The names of the calls that this page has taken, or has reported. */
  readonly _seen = new Set<string>();
  readonly _places = new Set<CallPlace>();
  /** The calls that were made before the stored ones were back. Undefined from then on. */
  _early: DurableDelivery[] | undefined = [];
  _lastOrder = 0;

  constructor(
    readonly _archive: Archive,
    readonly _neighbours: Neighbourhood,
  ) {
    super();
    this._own = new QueueHold(`${_archive._prefix}call:${randomName()}:`, undefined);
  }

  _attach(path: string, calls: DurableCalls): void {
    this._mutations.set(path, calls);
    calls._useQueue(this, (args, error) =>
      this._createPlace({ path, kind: "call", value: args, order: this._nextOrder(), error: describeError(error) }),
    );
  }

  _nextOrder(): number {
    this._lastOrder = Math.max(Date.now(), this._lastOrder + 1);
    return this._lastOrder;
  }

  _createPlace(entry: CallEntry): CallPlace {
    const hold = this._own;
    if (!hold._release) {
      hold._release = this._archive._locks._hold(hold._name);
      this._neighbours._announce(hold._name);
    }
    return this._keep(new CallPlace(this._archive, hold, hold._name + entry.order, entry))._store(entry);
  }

  _keep(place: CallPlace): CallPlace {
    // The oldest end first, so this is soon done.
    for (const other of this._places) {
      if (!other._isOver) break;
      this._places.delete(other);
    }
    this._places.add(place);
    return place;
  }

  override _add(delivery: DurableDelivery, replaces?: StoredCall): void {
    const [path] = [...this._mutations].find(([, calls]) => calls === delivery._host) ?? [""];
    const entry: CallEntry = { path, kind: "call", value: delivery._call._args, order: this._nextOrder() };
    delivery._stored = replaces ? (replaces as CallPlace)._store(entry) : this._createPlace(entry);
    if (!this._early) super._add(delivery);
    else {
      this._join(delivery);
      this._early.push(delivery);
    }
  }

  /** The stored calls are back, or the storage has failed. */
  _open(): void {
    const early = this._early ?? [];
    this._early = undefined;
    write(() => {
      for (const delivery of early) if (this._deliveries.has(delivery)) this._writes._add(delivery);
    });
  }

  /** The queue in a call's name, or undefined for another kind of name. */
  _queueIn(name: string): string | undefined {
    return name.startsWith(`${this._archive._prefix}call:`) ? name.slice(0, name.lastIndexOf(":") + 1) : undefined;
  }

  /** Takes over those of the queues whose tabs are gone, and watches the others. */
  *_adopt(queues: Iterable<string>, knownNames?: string[]): Steps {
    const archive = this._archive;
    const others = [...new Set(queues)].filter((queue) => queue !== this._own._name);
    const holds = (yield* together(others.map((queue) => this._claim(queue)))).flat();
    if (!holds.length) return;
    // Its tab may have stored more, up to the moment at which it went.
    const names =
      (archive._locks._manager ? undefined : knownNames) ?? (yield* archive._backend._names(archive._prefix)) ?? [];
    const reads = holds.flatMap((hold) =>
      names
        .filter((name) => this._queueIn(name) === hold._name && !this._seen.has(name))
        .map((name) => this._read(name, hold)),
    );
    const places = (yield* together(reads)).flat().sort((a, b) => a._entry.order - b._entry.order);
    write(() => {
      for (const place of places) this._take(place);
    });
    for (const hold of holds) {
      hold._letGoIfUnused();
      if (hold._calls) this._neighbours._announce(hold._name);
    }
  }

  *_claim(queue: string): Steps<QueueHold[]> {
    const release = yield* awaited(this._archive._locks._claim(queue));
    if (!release) this._neighbours._watch(queue);
    return release ? [new QueueHold(queue, release)] : [];
  }

  *_read(name: string, hold: QueueHold): Steps<CallPlace[]> {
    const archive = this._archive;
    const text = yield* archive._backend._read(name);
    if (text === undefined) return [];
    this._seen.add(name);
    const stored = archive._decode(name, text, isCallEntry);
    try {
      return stored ? [new CallPlace(archive, hold, name, { ...stored.entry, value: this._argumentsOf(stored) })] : [];
    } catch (error) {
      report(error);
      return [];
    }
  }

  _argumentsOf({ entry, version }: Stored<CallEntry>): unknown[] {
    const archive = this._archive;
    const keep = (why: string): never => {
      throw new LazyError("INVALID_DATA", archive._subject, `keeps a stored call of "${entry.path}" unsent: ${why}.`);
    };
    if (!this._mutations.has(entry.path)) keep("the store has no durable mutation there. Put one back at that path");
    const args =
      version === archive._options.version ? entry.value : archive._migrateValue(entry.path, entry.value, version);
    return Array.isArray(args)
      ? args
      : keep(`it is of version ${JSON.stringify(version)}. Have migrate give its arguments`);
  }

  _take(place: CallPlace): void {
    const { path, value: args, error, order } = place._entry;
    const calls = this._mutations.get(path) as DurableCalls;
    this._lastOrder = Math.max(this._lastOrder, order);
    this._keep(place);
    if (this._archive._isStopped || calls._isClosed) place._leave();
    else if (error)
      calls._addFailed(
        args,
        Object.assign(new Error(error.message), { name: error.name, status: error.status }),
        place,
      );
    else super._add(calls._restore(args, place));
  }

  /** A call that is under way keeps its queue's lock until it has its answer. */
  _stop(): void {
    write(() => {
      this._cancel();
      for (const calls of this._mutations.values()) calls._useMemory();
    });
    for (const place of this._places) if (place._entry.error) place._leave();
  }
}
