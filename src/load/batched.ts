import { checkCount, checkOptions, checkType, rejectArgument } from "../arguments.js";
import { LazyError } from "../errors.js";
import { failure, type Outcome, success } from "../promises.js";
import { callerContext } from "../scope/caller.js";
import { type Context, enter, rootContext } from "../scope/context.js";
import { copyKey, fingerprint } from "../structure.js";
import { nextTurn } from "../time/wait.js";
import { answerRequest, leaversOf, signalIn } from "./awaiter.js";
import { createAnswer } from "./tracked-promise.js";
import type { GetOptions } from "./types.js";

/** The options of {@link batched}. */
export interface BatchedOptions<Key, Item> {
  /** The key that an item answers. */
  id: (item: Item) => Key;
  /** How many keys one request may have. Default: no limit. */
  max?: number;
  name?: string;
}

/** Loads one item, together with the others that are asked for in this turn of the event loop. */
export type BatchedLoad<Key, Item> = (key: Key, options?: GetOptions) => Promise<Item>;

interface Caller<Key, Item> {
  readonly _key: Key;
  /** The same text for keys that a family would take for the same. */
  readonly _keyText: string;
  readonly _context: Context | undefined;
  /** Does nothing once it has had an answer. */
  _answer(outcome: Outcome<Item>): void;
  _leave(reason: unknown): void;
  _hasLeft: boolean;
  /** Set once its request is sent. */
  _onLeft?(): void;
}

/** The callers in groups of at most `max` different keys. */
function toGroups<Key, Item>(callers: Caller<Key, Item>[], max: number): Caller<Key, Item>[][] {
  const groups: Caller<Key, Item>[][] = [];
  const groupOfKey = new Map<string, Caller<Key, Item>[]>();
  for (const caller of callers) {
    if (!groupOfKey.has(caller._keyText)) {
      if (!groupOfKey.size || groupOfKey.size % max === 0) groups.push([]);
      groupOfKey.set(caller._keyText, groups.at(-1) as Caller<Key, Item>[]);
    }
    groupOfKey.get(caller._keyText)?.push(caller);
  }
  return groups;
}

/**
 * Turns a request for many items into a function that loads one. Make it in the store's factory, since it merges all
 * of its callers.
 *
 * @example
 * const loadUser = batched((ids: number[], { signal }) => api.users(ids, signal), { id: (user) => user.id });
 * const user = family((id: number) => lazyAsync(({ signal }) => loadUser(id, { signal })));
 */
export function batched<Key, Item>(
  loadMany: (keys: Key[], context: { readonly signal: AbortSignal }) => readonly Item[] | PromiseLike<readonly Item[]>,
  options: BatchedOptions<NoInfer<Key>, NoInfer<Item>>,
): BatchedLoad<Key, Item> {
  const name = checkOptions("batched", options, { name: "string", id: "function", max: "" });
  checkType(name, "loadMany", loadMany, "function");
  checkType(name, "option id", options?.id, "function");
  const { id, max = Infinity } = options;
  checkCount(name, "max", max);
  if (!max) rejectArgument(name, "max", max, "a whole number of one or more");
  const textOf = (key: unknown): string => fingerprint(key, name, "key");
  let waiting: Caller<Key, Item>[] = [];

  async function send(callers: Caller<Key, Item>[]): Promise<void> {
    const controller = new AbortController();
    let staying = callers.length;
    for (const caller of callers) caller._onLeft = () => --staying || controller.abort();
    try {
      const keys = [...new Map(callers.map((caller) => [caller._keyText, caller._key])).values()];
      const items = await loadMany(keys, { signal: controller.signal });
      if (!Array.isArray(items))
        throw new LazyError("INVALID_DATA", name, "got no array from loadMany. Return the items as one.");
      const byKey = new Map<string, Item>(items.flatMap((item) => (item == null ? [] : [[textOf(id(item)), item]])));
      for (const { _keyText: text, _answer: answer } of callers) {
        const problem = `got no item for the key ${text}. Have loadMany return one whose id is that key.`;
        answer(
          byKey.has(text) ? success(byKey.get(text) as Item) : failure(new LazyError("INVALID_DATA", name, problem)),
        );
      }
    } catch (error) {
      for (const caller of callers) caller._answer(failure(error));
    }
  }

  function sendWaiting(): void {
    const callers = waiting.filter((caller) => !caller._hasLeft);
    waiting = [];
    for (const group of toGroups(callers, max)) enter(group[0]?._context, () => void send(group));
  }

  return (key, callOptions) =>
    createAnswer((resolve, reject) => {
      const signal = signalIn(name, callOptions);
      const leavers = signal && leaversOf(signal);
      const caller: Caller<Key, Item> = {
        _key: copyKey(key) as Key,
        _keyText: textOf(key),
        _context: callerContext() ?? rootContext,
        _hasLeft: false,
        _answer(outcome) {
          leavers?.delete(caller);
          answerRequest({ _resolve: resolve, _reject: reject }, outcome);
        },
        _leave(reason) {
          caller._hasLeft = true;
          caller._answer(failure(reason));
          caller._onLeft?.();
        },
      };
      leavers?.add(caller);
      if (waiting.push(caller) === 1) nextTurn(sendWaiting);
    });
}
