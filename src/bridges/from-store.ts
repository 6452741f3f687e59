import type { ReadonlySignal } from "@preact/signals-core";
import { checkOptions, checkType } from "../arguments.js";
import {
  afterCollection,
  announce,
  blendIn,
  checkLayout,
  createSampled,
  Face,
  lastValueOf,
  look,
  noteDiscovery,
  type Pollable,
  type Port,
  type Reach,
  readSample,
  type Sampler,
  untracked,
  write,
} from "../graph/index.js";
import { Failure, unwrap } from "./failure.js";

/** A store such as Redux's or Zustand's. `subscribe` returns a function that undoes it. */
export interface Store<State> {
  getState(): State;
  subscribe(listener: () => void): () => void;
}

/** All that a store's listener can reach: its feed weakly, and strongly only the signals that are watched. */
interface Connection {
  readonly _feed: WeakRef<Feed>;
  readonly _watched: Set<Selection<unknown>>;
}

const feeds = new WeakMap<object, WeakRef<Feed>>();
const unsubscribeWhenCollected = afterCollection<() => void>((unsubscribe) => unsubscribe?.());

function listenerFor(connection: Connection): () => void {
  return () => write(() => connection._feed.deref()?._update());
}

/** One subscription to a store, shared by its signals. It also polls, since a store may tell others first, or late. */
class Feed implements Pollable {
  readonly _connection: Connection = { _feed: new WeakRef(this), _watched: new Set() };
  readonly _reach: Reach = [this];
  _polledIn = 0;
  _state: unknown;
  _revision = 0;

  constructor(readonly _store: Store<unknown>) {
    this._state = untracked(() => _store.getState());
    unsubscribeWhenCollected(this, _store.subscribe(listenerFor(this._connection)));
    feeds.set(_store, this._connection._feed);
  }

  _getState(): unknown {
    try {
      return untracked(() => this._store.getState());
    } catch {
      // Redux refuses while a reducer runs, and until that returns the state is the one that we have.
      return this._state;
    }
  }

  _poll(): void {
    if (!Object.is(this._getState(), this._state)) this._update();
  }

  _update(): void {
    this._state = this._getState();
    this._revision++;
    noteDiscovery();
    for (const selection of this._connection._watched) look(selection._port);
  }
}

class Selection<T> extends Face<T> implements Sampler<T | Failure> {
  readonly _port: Port<T | Failure> = createSampled(this);
  readonly _face = this;
  readonly _reach: Reach;
  _revision = -1;

  constructor(
    override name: string,
    readonly _feed: Feed,
    readonly _select: (state: unknown) => T,
  ) {
    super();
    this._reach = _feed._reach;
  }

  override get value(): T {
    return unwrap(readSample(this._port));
  }

  _sample(): T | Failure {
    const { _feed: feed, _select: select } = this;
    feed._poll();
    if (this._revision === feed._revision) return lastValueOf(this._port);
    this._revision = feed._revision;
    try {
      return untracked(() => select(feed._state));
    } catch (error) {
      return new Failure(error);
    }
  }

  _changed(): void {
    if (this._port._isWatched()) announce(this._port);
  }

  _targetsChanged(): void {
    this._feed._connection._watched[this._port._isWatched() ? "add" : "delete"](this);
  }
}
blendIn(Selection);

/**
 * A read-only signal over an outside store. A lazy over it is never out of date, and the store holds it only weakly.
 *
 * @example
 * const todos = fromStore(reduxStore, (state) => state.todos);
 * const open = lazy(() => todos.value.filter((todo) => !todo.done));
 */
export function fromStore<State, T = State>(
  store: Store<State>,
  select: (state: State) => T = (state) => state as unknown as T,
  options?: { name?: string },
): ReadonlySignal<T> & { readonly name: string } {
  const name = checkOptions("fromStore", options, { name: "string" });
  checkType(name, "store.getState", store?.getState, "function");
  checkType(name, "store.subscribe", store.subscribe, "function");
  checkType(name, "select", select, "function");
  checkLayout(name);
  const feed = feeds.get(store)?.deref() ?? new Feed(store);
  return new Selection(name, feed, select as (state: unknown) => T) as ReadonlySignal<T> & { name: string };
}
