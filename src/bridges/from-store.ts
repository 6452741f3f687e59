import { checkOptions, checkType } from "../arguments.js";
import { afterCollection } from "../collection.js";
import {
  announce,
  type CustomSource,
  checkLayout,
  createSampled,
  Handle,
  lastValueOf,
  notePolledChange,
  type Pollable,
  passAsSignal,
  readSample,
  type SourceRole,
  takeSample,
  write,
} from "../graph/index.js";
import { type ReadonlySignal, untracked } from "../peer.js";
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
  readonly _pollables: readonly Pollable[] = [this];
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
    notePolledChange();
    for (const selection of this._connection._watched) takeSample(selection._source);
  }
}

class Selection<T> extends Handle<T> implements SourceRole<T | Failure> {
  readonly _source: CustomSource<T | Failure> = createSampled(this);
  readonly _handle = this;
  readonly _pollables: readonly Pollable[];
  _revision = -1;

  constructor(
    override name: string,
    readonly _feed: Feed,
    readonly _select: (state: unknown) => T,
  ) {
    super();
    this._pollables = _feed._pollables;
  }

  override get value(): T {
    return unwrap(readSample(this._source));
  }

  _sample(): T | Failure {
    const { _feed: feed, _select: select } = this;
    feed._poll();
    if (this._revision === feed._revision) return lastValueOf(this._source);
    this._revision = feed._revision;
    try {
      return untracked(() => select(feed._state));
    } catch (error) {
      return new Failure(error);
    }
  }

  _changed(): void {
    if (this._source._isWatched()) announce(this._source);
  }

  _onWatched(isWatched: boolean): void {
    const watched = this._feed._connection._watched;
    if (isWatched) watched.add(this);
    else watched.delete(this);
  }
}
passAsSignal(Selection);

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
