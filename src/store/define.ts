import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { soon } from "../errors.js";
import { entryOf } from "../family/entry.js";
import type { FamilyPart } from "../family/family.js";
import { checkLayout, enqueue, onEffectCreated, Queue } from "../graph/index.js";
import { planRetries } from "../load/retry.js";
import type { RetryOptions } from "../load/types.js";
import { type Moment, nextMoment } from "../moments.js";
import { untracked } from "../peer.js";
import { callerContext, homeContext, runIn } from "../scope/caller.js";
import { type Closable, currentOwner, inScope, type Owner } from "../scope/owner.js";
import { hasDefaultName, type Part } from "../scope/part.js";
import { type Observable, subjectOf } from "../status/observers.js";
import { StoreTags } from "../tags/store-tags.js";
import { type Clock, checkClock } from "../time/clock.js";
import { type ClosableOwner, type Closing, closeAll, owners } from "./closing.js";
import { Owned } from "./owned.js";
import { walkStore } from "./walk.js";

/** What `onError` is told beside the error. */
export interface ErrorContext<Store> {
  /** The name of the lazy or mutation, or else its path in the store. */
  readonly name: string;
  readonly store: Store;
}

/** What a store's parts take when they give none of their own. */
export interface StoreDefaults<Store> {
  /** For each load. A mutation does not take it. */
  retry?: number | RetryOptions;
  clock?: Clock;
  /** Hears each load that fails for good and each mutation call that fails, once. */
  onError?(error: unknown, context: ErrorContext<Store>): void;
}

class StoreOwner implements Owner, ClosableOwner {
  readonly _tags: StoreTags;
  readonly _clock: Clock | undefined;
  readonly _retry: unknown;
  /** The nearest store that has an `onError`. */
  readonly _hearer: StoreOwner | undefined;
  readonly _owned = new Owned();
  readonly _inner = new Set<StoreOwner>();
  /** When `onError` last had each error from a load. */
  readonly _heardAt = new WeakMap<object, Moment>();
  _context = homeContext();
  /** Undefined while the factory runs. */
  _store: object | undefined;
  _isClosed: boolean;

  constructor(
    readonly _defaults: StoreDefaults<unknown>,
    readonly _outer: StoreOwner | undefined,
  ) {
    this._tags = _outer?._tags ?? new StoreTags();
    this._clock = _defaults.clock ?? _outer?._clock;
    this._retry = _defaults.retry ?? _outer?._retry;
    this._hearer = _defaults.onError ? this : _outer?._hearer;
    this._isClosed = !!_outer?._isClosed;
    _outer?._inner.add(this);
  }

  _run<T>(make: () => T): T {
    return inScope({ _owner: this }, make);
  }

  _adopt(part: Closable): void {
    if (this._isClosed) closeAll({ _stores: [], _parts: [part] });
    else this._owned._add(part, !!this._store);
  }

  /** Nothing but its sources holds an effect, and they hold no wrapper of ours. */
  _adoptEffect({ _isDisposed: isDisposed, _dispose: dispose }: { _isDisposed(): boolean; _dispose(): void }): void {
    const owned = { _close: dispose, _isDisposed: isDisposed };
    if (this._isClosed) soon(dispose);
    else this._owned._add(owned, false);
  }

  _hearFailure(part: object, error: unknown, heardBy?: object, since?: Moment): object | undefined {
    const hearer = this._hearer;
    if (!hearer || hearer === heardBy || this._isClosed) return undefined;
    const isFromLoad = (part as Part)._kind !== "mutation";
    if (isFromLoad && Object(error) === error) hearer._heardAt.set(error as object, nextMoment());
    else if (since && (hearer._heardAt.get(error as object) ?? 0) > since) return hearer;
    const context = callerContext() ?? hearer._context;
    enqueue(Queue.notify, () =>
      runIn(context, () =>
        hearer._defaults.onError?.(error, { name: hearer._nameOf(part as Part), store: hearer._store }),
      ),
    );
    return hearer;
  }

  _nameOf(part: Part): string {
    if (!hasDefaultName(part) || !this._store) return part.name as string;
    const entry = entryOf(subjectOf(part) as Observable);
    const itsFamily = entry?._keeper?._family as FamilyPart | undefined;
    for (const [path, thing] of walkStore("onError", this._store)) {
      if (thing === part && path) return path;
      if (entry && thing === itsFamily) return itsFamily._memberName(path, entry._args);
    }
    return part.name as string;
  }

  _beginClosing(closing: Closing): void {
    if (this._isClosed) return;
    this._isClosed = true;
    this._context = undefined;
    this._outer?._inner.delete(this);
    if (this._store) closing._stores.push(this._store);
    for (const thing of this._owned._takeAll()) closing._parts.push(thing);
    for (const inner of this._inner) inner._beginClosing(closing);
    if (!this._outer) closing._parts.push(this._tags);
  }
}

let ownsEffects = false;

function startOwningEffects(): void {
  if (ownsEffects) return;
  ownsEffects = true;
  onEffectCreated(
    (created) => (currentOwner() as StoreOwner)._adoptEffect(created),
    () => !!currentOwner(),
  );
}

function build<Store>(owner: StoreOwner, factory: () => Store): Store {
  try {
    const store = inScope({ _owner: owner, _context: owner._context }, () => untracked(factory));
    if (Object(store) !== store || typeof (store as Partial<PromiseLike<unknown>>).then === "function") {
      rejectArgument("defineStore", "result of the factory", store, "a synchronous factory that returns an object");
    }
    owner._store = store as object;
    owners.set(store as object, owner);
    return store;
  } catch (error) {
    // Nobody will ever hold this store, so nobody else could end its effects.
    const closing: Closing = { _stores: [], _parts: [] };
    owner._beginClosing(closing);
    closeAll(closing);
    throw error;
  }
}

/**
 * A function that makes a store. The store owns the lazies, families, mutations, records, effects and listeners that
 * the factory makes. They take its defaults, its mutations' tags reach no other store, and `closeStore` ends them all.
 *
 * @example
 * const createStore = defineStore((api: Api) => ({ me: lazyAsync(() => api.me()) }), {
 *   retry: 3,
 *   onError: (error, { name }) => toast(`${name} failed`),
 * });
 */
export function defineStore<Args extends unknown[], Store extends object>(
  factory: (...args: Args) => Store,
  defaults?: StoreDefaults<NoInfer<Store>>,
): (...args: Args) => Store {
  checkType("defineStore", "factory", factory, "function");
  checkOptions("defineStore", defaults, { retry: "", clock: "", onError: "function" }, "default");
  const checked: StoreDefaults<unknown> = { ...defaults };
  planRetries("defineStore", checked.retry);
  checkClock("defineStore", checked.clock);
  return (...args) => {
    checkLayout("defineStore");
    startOwningEffects();
    return build(new StoreOwner(checked, currentOwner() as StoreOwner | undefined), () => factory(...args));
  };
}
