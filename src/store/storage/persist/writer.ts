import { attempt, report, soon } from "../../../errors.js";
import { failure, type Outcome } from "../../../promises.js";
import { isThenable, runSteps, type Steps } from "./steps.js";

/** Brings one name in the storage up to date. It reads the state when it runs, so a later job replaces an earlier one. */
export interface Job {
  /** False for a cached load, which can be loaded again. */
  readonly _isPrecious: boolean;
  _run(): Steps<Outcome<unknown>>;
}

/** One name that is not yet up to date. */
interface Slot {
  _job: Job;
  _isDue: boolean;
  _running: number;
  /** Whether two of its writes were under way at once, so that the older may have finished last. */
  _hasOverlapped: boolean;
  _failure: { readonly _error: unknown } | undefined;
  /** Called once the present state has been written, or that has failed. */
  _waiting: (() => void)[];
}

/** Failed writes of cached loads keep their lazies alive, so only so many are tried again. */
const MOST_FAILED_LOADS = 100;

/** Writes each change in the next microtask. A name waits only for its own earlier write. */
export class Writer {
  readonly _slots = new Map<string, Slot>();
  _due: string[] = [];
  /** The precious names that are not up to date. */
  readonly _unwritten = new Set<Slot>();
  readonly _running = new Set<PromiseLike<unknown>>();
  /** While the page may go at any moment, or the storage hangs, nothing waits its turn. */
  _isUrgent = false;
  _failedLoads = 0;
  _retryDelay = 0;
  _retryTimer: ReturnType<typeof setTimeout> | undefined;
  _isStopped = false;

  constructor(
    /** Whether the storage does its requests in the order in which they were made. */
    readonly _keepsOrder: boolean,
    readonly _onStatus: () => void,
  ) {}

  _schedule(name: string, job: Job): Slot {
    const slot = this._slots.get(name) ?? {
      _job: job,
      _isDue: false,
      _running: 0,
      _hasOverlapped: false,
      _failure: undefined,
      _waiting: [],
    };
    this._slots.set(name, slot);
    slot._job = job;
    if (!slot._isDue && this._due.push(name) === 1) soon(() => this._writeDue());
    slot._isDue = true;
    if (job._isPrecious && !this._unwritten.has(slot)) {
      this._unwritten.add(slot);
      this._onStatus();
    }
    return slot;
  }

  /** Writes it without waiting for the microtask, and calls `then` once that has worked or failed. */
  _writeNow(name: string, job: Job, then: () => void): void {
    this._schedule(name, job)._waiting.push(then);
    this._start(name);
  }

  _writeDue(): void {
    for (const name of this._due.splice(0)) this._start(name);
  }

  _start(name: string, isUrgent = this._isUrgent): void {
    const slot = this._slots.get(name);
    if (!slot?._isDue || (slot._running && !isUrgent && !this._keepsOrder)) return;
    slot._hasOverlapped ||= slot._running > 0 && !this._keepsOrder;
    slot._isDue = false;
    slot._running++;
    const done = runSteps(this._run(name, slot));
    if (!isThenable(done)) return;
    this._running.add(done);
    done.then(() => this._running.delete(done));
  }

  *_run(name: string, slot: Slot): Steps {
    let outcome: Outcome<unknown>;
    try {
      outcome = yield* slot._job._run();
    } catch (error) {
      report(error);
      outcome = failure(error);
    }
    slot._running--;
    if (!slot._job._isPrecious) this._failedLoads += (outcome._ok ? 0 : 1) - (slot._failure ? 1 : 0);
    slot._failure = outcome._ok ? undefined : outcome;
    if (slot._running) return;
    slot._isDue ||= slot._hasOverlapped;
    slot._hasOverlapped = false;
    if (slot._isDue) return this._start(name);
    this._settle(name, slot);
  }

  _settle(name: string, slot: Slot): void {
    const isGivenUp = slot._failure && !slot._job._isPrecious && this._failedLoads > MOST_FAILED_LOADS;
    if (isGivenUp) this._failedLoads--;
    if ((!slot._failure || isGivenUp) && this._slots.get(name) === slot) this._slots.delete(name);
    if (slot._job._isPrecious) {
      if (slot._failure) this._retryLater();
      else if (this._unwritten.delete(slot) && !this._unwritten.size) this._retryDelay = 0;
      this._onStatus();
    }
    for (const then of slot._waiting.splice(0)) attempt(then);
  }

  _retryLater(): void {
    if (this._retryTimer || this._isStopped) return;
    this._retryDelay = Math.min(this._retryDelay * 2 || 1000, 30_000);
    this._retryTimer = setTimeout(() => {
      this._retryTimer = undefined;
      this._writeAll(false, (slot) => slot._job._isPrecious);
    }, this._retryDelay);
    // A storage that stays broken must not keep a process alive.
    (this._retryTimer as { unref?(): void }).unref?.();
  }

  /** Starts what is due, and what has failed. */
  _writeAll(isUrgent: boolean, picks: (slot: Slot) => boolean = () => true): void {
    const slots = [...this._slots].filter(([, slot]) => picks(slot));
    // The precious go first, while there is room and time.
    for (const [name, slot] of slots.sort(([, a], [, b]) => Number(b._job._isPrecious) - Number(a._job._isPrecious))) {
      if (slot._failure && !slot._running) slot._isDue = true;
      this._start(name, isUrgent || this._isUrgent);
    }
  }

  /** The storage hangs. Later changes do not wait for it, and nor does a call that is to be sent. */
  _onStall(error: unknown): void {
    for (const slot of this._slots.values()) {
      if (slot._running && slot._job._isPrecious) slot._failure = { _error: error };
      for (const then of slot._waiting.splice(0)) attempt(then);
    }
    this._writeAll(true, (slot) => slot._isDue);
    this._onStatus();
  }

  async _finish(): Promise<void> {
    while (this._running.size || this._due.length) {
      this._writeDue();
      await Promise.all(this._running);
    }
  }

  _stop(): void {
    this._isStopped = true;
    clearTimeout(this._retryTimer);
  }

  /** Forgets all that is not yet under way. */
  _dropAll(): void {
    for (const slot of this._slots.values()) {
      slot._isDue = slot._hasOverlapped = false;
      slot._failure = undefined;
    }
    this._slots.clear();
    this._unwritten.clear();
  }

  _firstFailure(): { readonly _error: unknown } | undefined {
    for (const slot of this._unwritten) if (slot._failure) return slot._failure;
    return undefined;
  }
}
