// Each draft, and each tab's queue of calls, belongs to whoever holds the Web Lock of its name. The browser lets go of a
// page's locks when the page is gone, however it went.
import type { Eventually } from "./steps.js";

export type Release = () => void;

/** A page that is reloading may still hold its locks when the next one starts. */
const HANDOVER_MS = 1000;
const HANDOVER_KEY = "lazy-signals:locks";

/** The names that this tab holds, or held until a moment ago: on this page, or on the one before it. */
let ownNames: Set<string> | undefined;

function namesOfThisTab(): Set<string> {
  if (ownNames) return ownNames;
  ownNames = new Set();
  try {
    for (const name of JSON.parse(sessionStorage.getItem(HANDOVER_KEY) ?? "[]")) ownNames.add(name);
    // A duplicate of this tab would get a copy of it.
    sessionStorage.removeItem(HANDOVER_KEY);
  } catch {
    // With no `sessionStorage`, a page takes only the locks that are free already.
  }
  return ownNames;
}

export const randomName = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");

export class Locks {
  /** Undefined where there are none, as on a page that is not served securely. */
  _manager: LockManager | undefined = globalThis.navigator?.locks;
  readonly _held = new Set<string>();
  _isLeaving = false;

  constructor() {
    if (this._manager) namesOfThisTab();
  }

  _wasOwn(name: string): boolean {
    return !!ownNames?.has(name);
  }

  /** Takes a name that nobody else can know yet. */
  _hold(name: string): Release {
    if (!this._manager) return () => {};
    this._note(name);
    const held = this._request(name, {});
    return () => void held.then((release) => release?.());
  }

  /** Takes a name if its holder is gone. Without locks nobody can tell, and it is always taken. */
  _claim(name: string): Eventually<Release | undefined> {
    if (!this._manager) return () => {};
    return this._request(
      name,
      this._wasOwn(name) ? { signal: AbortSignal.timeout(HANDOVER_MS) } : { ifAvailable: true },
    );
  }

  /** Resolves when the name is free, and does not keep it. It gives false if `signal` aborts first. */
  async _whenFree(name: string, signal: AbortSignal): Promise<boolean> {
    return (await this._manager?.request(name, { signal }, () => true).catch(() => false)) ?? false;
  }

  _request(name: string, options: LockOptions): Promise<Release | undefined> {
    return new Promise((resolve) => {
      const whileHeld = (lock: Lock | null): Promise<void> | undefined => {
        if (!lock) return void resolve(undefined);
        this._note(name);
        return new Promise<void>((release) => resolve(() => release())).then(() => void this._held.delete(name));
      };
      this._manager?.request(name, options, whileHeld).catch(() => {
        // In a sandboxed frame each request is refused. That is the same as having no locks.
        if (!options.signal?.aborted) this._manager = undefined;
        resolve(options.signal?.aborted ? undefined : () => {});
      });
    });
  }

  _note(name: string): void {
    this._held.add(name);
    namesOfThisTab().add(name);
    if (this._isLeaving) this._handOver();
  }

  /** Tells the next page in this tab which locks are worth waiting for. */
  _handOver(): void {
    this._isLeaving = true;
    if (!this._held.size) return;
    try {
      const earlier: string[] = JSON.parse(sessionStorage.getItem(HANDOVER_KEY) ?? "[]");
      sessionStorage.setItem(HANDOVER_KEY, JSON.stringify([...new Set([...earlier, ...this._held])]));
    } catch {
      // The next page then takes only the locks that are free already.
    }
  }
}
