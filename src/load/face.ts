import type { OptionTypes } from "../arguments.js";
import { ask, blendIn, faceOf, restoreStale, writeTo } from "../graph/index.js";
import { LazyFace } from "../lazy/face.js";
import { LazyNode, Origin } from "../lazy/node.js";
import { SHARED_OPTIONS } from "../lazy/policy.js";
import { isLoadingOf, Machine } from "./machine.js";
import { Phase } from "./phases.js";
import type { AsyncLazyOptions, GetOptions, Loader } from "./types.js";

export const ASYNC_OPTIONS = { ...SHARED_OPTIONS, retry: "", concurrency: "", poll: "boolean" };

type AnyNode = LazyNode<unknown>;
export const machineOf = <T>(node: LazyNode<T>): Machine<T> => node._driver as Machine<T>;
const errorOf = (node: AnyNode): unknown => node._error;
const promiseOf = (node: AnyNode): unknown => machineOf(node)._callers._promise;
const updatedAtOf = (node: AnyNode): number | undefined => machineOf(node)._updatedAt;
const heldOf = (node: AnyNode): unknown => node._held;
const valueFromOf = (node: AnyNode): number => (node._hasValue() ? machineOf(node)._valueFrom : -1);
const resultOf = (node: AnyNode): object => (faceOf(node) as AsyncFace<unknown>)._currentResult();

/** An async lazy, as its user holds it. */
export class AsyncFace<T> extends LazyFace<T> {
  readonly _machine: Machine<T>;
  /** What readers see. It is here and not in the machine, so that a read among 10,000 members touches less memory. */
  _shown: T | undefined = undefined;
  _result: Record<string, unknown> | undefined;

  constructor(loader: Loader<T>, options: AsyncLazyOptions<T> | undefined, optionTypes: OptionTypes, kind: string) {
    super(new LazyNode(loader as () => unknown, options, optionTypes, kind));
    this._machine = new Machine(this, this._node, loader, options);
  }

  override get value(): T {
    this._node.value;
    return this._shown as T;
  }

  override set value(value: T) {
    this._node.set(value);
  }

  get result(): object {
    this._node.value;
    return ask(this._node as AnyNode, resultOf);
  }

  get isLoading(): boolean {
    return ask(this._node as AnyNode, isLoadingOf);
  }

  get error(): unknown {
    return ask(this._node as AnyNode, errorOf);
  }

  get updatedAt(): number | undefined {
    return ask(this._node as AnyNode, updatedAtOf);
  }

  get promise(): Promise<T> {
    this._machine._callers._getPromise();
    return ask(this._node as AnyNode, promiseOf) as Promise<T>;
  }

  get(options?: GetOptions): Promise<T> {
    return this._machine._callers._get(options, () => this._releaseExpiry());
  }

  seed(value: T): void {
    this._seed(value, "seeded");
  }

  /** A read that gives the value beneath any previews, and the moment that it is from: -1 for a seed, or for none. */
  _readConfirmed(): [value: unknown, from: number] {
    this._node.value;
    return [ask(this._node as AnyNode, heldOf), ask(this._node as AnyNode, valueFromOf)];
  }

  /** Holds a value that is `age` old as stale, unless there is one. No caller gets it, and a running load goes on. */
  _seed(value: T, detail: string, age = 0): void {
    const { _node: node, _machine: machine } = this;
    if (node._hasValue() || machine._phase === Phase.closed) return;
    writeTo(node.name, () => {
      node._refuseIfRunning();
      const cause = { kind: "manual", detail } as const;
      // Its tags and its life do not matter, since it is stale anyway, and a running load has its own.
      node._takeValue({ _value: value, _origin: Origin.set, _isEqual: false, _tags: undefined, _life: undefined });
      if (machine._phase === Phase.idle) restoreStale(node, cause);
      machine._staleBefore = cause;
      machine._tookValue(-1, Origin.set);
      (machine._updatedAt as number) -= age;
      node._publish();
    });
  }

  /** Invalidates what a preview has changed. */
  _invalidateShown(detail: unknown): void {
    this.invalidate(detail);
  }

  // Only a paged list has the next two.

  /** The async lazies that it is made of. */
  _parts?(): AsyncFace<unknown>[];

  /** If the held value only continues `before`, both that and what was added. */
  _addedTo?(before: T): [before: T, added: unknown[]] | undefined;

  _releaseExpiry(): void {
    // A spared load has waited that expiry out already. Each caller would outdate the ones before it once more.
    if (this._machine._phase !== Phase.outdated) this._machine._waitingExpiry?._release();
  }

  _describe(): Record<string, unknown> {
    const node = this._node;
    const isStale = node._state() === "stale";
    const isLoading = this._machine._isLoading();
    const status = node._hasFailed() && !isLoading ? "failed" : node._hasValue() ? "ready" : "pending";
    return { status, value: this._shown, error: node._error, isLoading, isStale };
  }

  /** The same object until something in it changes. */
  _currentResult(): object {
    const next = this._describe();
    const last = this._result;
    if (!last || Object.keys(next).some((key) => !Object.is(next[key], last[key]))) this._result = Object.freeze(next);
    return this._result as object;
  }
}
blendIn(AsyncFace);
