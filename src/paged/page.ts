import { callbackError } from "../errors.js";
import { untracked } from "../graph/index.js";
import { ASYNC_OPTIONS, AsyncFace } from "../load/face.js";
import { Phase } from "../load/phases.js";
import type { AsyncLazyOptions, LoadContext } from "../load/types.js";
import { fingerprint } from "../structure.js";

/** A cursor, and the text by which it compares. */
export type Place = readonly [cursor: unknown, key: string];

export const placeOf = (cursor: unknown, name: string): Place => [cursor, fingerprint(cursor, name, "cursor")];

/** What the pages of one list share. */
export interface PageSource {
  readonly _load: (context: LoadContext, cursor: unknown) => unknown;
  readonly _next: (page: unknown, cursor: unknown) => unknown;
  readonly _options: AsyncLazyOptions<unknown>;
}

/** One page: an async lazy of its own, with its own tags, age and retries. */
export class Page {
  readonly _lazy: AsyncFace<unknown>;
  _after: [value: unknown, next: Place | undefined] | undefined;

  constructor(
    readonly _source: PageSource,
    readonly _place: Place,
  ) {
    const { _load: load, _options: options } = _source;
    this._lazy = new AsyncFace((context) => load(context, _place[0]), options, ASYNC_OPTIONS, "paged");
    this._lazy._machine._isPart = true;
  }

  /** Depends on it, and returns whether it has its answer already. */
  _isReady(): boolean {
    const { _machine: machine, _node: node } = this._lazy;
    machine._callers._read();
    return machine._phase === Phase.idle && !node._hasFailed();
  }

  /** Where the list goes on after `value`. */
  _nextAfter(value: unknown): Place | undefined {
    const { name } = this._lazy._node;
    if (!this._after || this._after[0] !== value) {
      try {
        const cursor = untracked(() => this._source._next(value, this._place[0])) ?? undefined;
        this._after = [value, cursor === undefined ? cursor : placeOf(cursor, name)];
      } catch (error) {
        throw callbackError(name, "next", error);
      }
    }
    return this._after[1];
  }
}
