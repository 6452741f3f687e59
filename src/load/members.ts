import { checkType } from "../arguments.js";
import { currentReader, passAsSignal, write } from "../graph/index.js";
import { LazyHandle } from "../lazy/handle.js";
import type { LazyNode } from "../lazy/node.js";
import { type Moment, moment, nextMoment } from "../moments.js";
import type { StaleReason } from "../reasons.js";
import { readStatus } from "../status/status.js";
import { currentInvalidator, type Invalidator, invalidators } from "../tags/invalidator.js";
import { signalIn } from "./awaiter.js";
import type { Change } from "./change-log.js";
import type { Load } from "./load.js";
import { isLoadingOf } from "./machine.js";
import { confirming, type Incoming, SEEDED } from "./resource.js";
import { failureOf, readResult } from "./result.js";
import { createAnswer } from "./tracked-promise.js";
import type { GetOptions } from "./types.js";

type AnyNode = LazyNode<unknown>;
const loadOf = (node: AnyNode): Load<unknown> => node._runner as Load<unknown>;
const errorOf = (node: AnyNode): unknown => failureOf(loadOf(node))?._error;
const promiseOf = (node: AnyNode): unknown => loadOf(node)._callers?._promise;
const updatedAtOf = (node: AnyNode): number | undefined => loadOf(node)._confirmed._updatedAt;
export const confirmedOf = (node: AnyNode): unknown => loadOf(node)._confirmed._held;
export const readAtOf = (node: AnyNode): Moment | undefined => loadOf(node)._confirmed._readAt;
const hasValueOf = (node: AnyNode): boolean => loadOf(node)._confirmed._hasValue();

/** The members of an async lazy that its user calls. `handle.ts` adds those that the rest of the library calls. */
export abstract class AsyncMembers<T> extends LazyHandle<T> {
  declare name: string;
  abstract readonly _load: Load<T>;
  /** When `invalidate` was last called. A stale reason names only the first cause, and an empty lazy has none. */
  _invalidatedAt: Moment = SEEDED;

  abstract _put(incoming: Incoming<T>): boolean;
  abstract _push(change: Change<T>): void;
  abstract _releaseExpiry(): void;
  abstract _ask(resolve: (value: T) => void, reject: (error: unknown) => void, signal?: AbortSignal): void;

  // Reading

  override get value(): T {
    return confirming._current && this._hidesPreviews() ? this._load._confirmed._held : this._node.value;
  }

  override set value(value: T) {
    this.set(value);
  }

  get cached(): T | undefined {
    return this._hidesPreviews() ? this._load._confirmed._held : this._node.cached;
  }

  /** `todos.set([...todos.cached, saved])` in a `confirm` must not copy a preview into the confirmed value. */
  _hidesPreviews(): boolean {
    return !!confirming._current && this._load._confirmed._hasValue() && !currentReader();
  }

  get confirmed(): T | undefined {
    return readStatus(this._node as AnyNode, confirmedOf) as T | undefined;
  }

  get isValueCreated(): boolean {
    return readStatus(this._node as AnyNode, hasValueOf);
  }

  get result(): object {
    return readResult(this._load as Load<unknown>);
  }

  get isLoading(): boolean {
    return readStatus(this._node as AnyNode, isLoadingOf);
  }

  get error(): unknown {
    return readStatus(this._node as AnyNode, errorOf);
  }

  get updatedAt(): number | undefined {
    return readStatus(this._node as AnyNode, updatedAtOf);
  }

  get promise(): Promise<T> {
    this._load._getCallers()._readPromise();
    return readStatus(this._node as AnyNode, promiseOf) as Promise<T>;
  }

  get(options?: GetOptions): Promise<T> {
    return createAnswer((resolve, reject) => {
      const signal = signalIn(this.name, options);
      this._releaseExpiry();
      this._ask(resolve, reject, signal);
    });
  }

  // Writing

  set(value: T): void {
    write(() => {
      if (confirming._current) confirming._current._set(this._load._handle, value);
      else this._put({ _kind: "set", _value: value, _readAt: nextMoment() });
    }, this.name);
  }

  override(value: T): void {
    write(() => this._put({ _kind: "override", _value: value, _readAt: nextMoment() }), this.name);
  }

  seed(value: T): void {
    write(() => this._put({ _kind: "seed", _value: value, _readAt: SEEDED, _detail: "seeded" }), this.name);
  }

  override invalidate(detail?: unknown): void {
    this._invalidatedAt = moment;
    this._node.invalidate(detail);
    // With no detail, the reason is one that all lazies share.
    const reason = currentInvalidator && detail !== undefined && (this._node._staleCause() as StaleReason | undefined);
    if (reason && reason.kind === "manual" && reason.detail === detail && !invalidators.has(reason))
      invalidators.set(reason, currentInvalidator as Invalidator);
  }

  update(change: (old: T) => T): void {
    checkType(this.name, "change", change, "function");
    const push: Change<T> = (old) => change(old);
    write(
      () => (confirming._current ? confirming._current._update(this._load._handle, push) : this._push(push)),
      this.name,
    );
  }
}
passAsSignal(AsyncMembers);
