import { checkOptions, checkType } from "../arguments.js";
import { attempt, callbackError, closedError } from "../errors.js";
import { ask, checkLayout, emit, type Observable, statusChanged, untracked, write, writeTo } from "../graph/index.js";
import { OURS } from "../kinds.js";
import { nextMoment } from "../lazy/moments.js";
import { ignorable } from "../load/awaiters.js";
import { planRetries } from "../load/retry.js";
import { fingerprint } from "../structure.js";
import { checkClock } from "../time/clock.js";
import { wait } from "../time/wait.js";
import { Call } from "./call.js";
import type { Mutation, MutationOptions } from "./types.js";

const OPTIONS = {
  name: "string",
  preview: "function",
  invalidates: "function",
  confirm: "function",
  queue: "function",
  retry: "",
  clock: "",
};

/**
 * A write to a server, which can show its change at once. A failure takes back its own change and no other.
 *
 * @example
 * const like = mutation((id: number) => api.like(id), {
 *   preview: (show, id) => show(issue(id), (old) => ({ ...old, likes: old.likes + 1 })),
 * });
 * await like(7);
 */
export function mutation<Args extends unknown[], Result>(
  send: (...args: Args) => Result | PromiseLike<Result>,
  options?: NoInfer<MutationOptions<Args, Result>>,
): Mutation<Args, Result> {
  const name = checkOptions("mutation", options, OPTIONS);
  const settings = { ...options } as MutationOptions<unknown[], unknown>;
  const retryPlan = planRetries(name, settings.retry);
  checkType(name, "function", send, "function");
  checkClock(name, settings.clock);
  checkLayout(name);

  /** The calls that have not ended, each with its queue's key. */
  const calls = new Map<Call, string | undefined>();
  const queues = new Map<string | undefined, Set<Call>>();
  let pending: readonly unknown[] | undefined;
  let error: unknown;
  let isClosed = false;

  function changed(type: string, fields: object): void {
    pending = undefined;
    emit(subject, type, fields);
    statusChanged(subject);
  }

  function start(call: Call): void {
    error = undefined;
    calls.set(call, undefined);
    changed("started", { args: call._args });
    try {
      if (isClosed) throw closedError(name);
      const key = keyOf(call._args);
      call._preview();
      calls.set(call, key);
      if (key) queues.set(key, (queues.get(key) ?? new Set()).add(call));
      if (!key || queues.get(key)?.size === 1) dispatch(call, 0);
    } catch (thrown) {
      end(call, false, thrown);
    }
  }

  function keyOf(args: unknown[]): string | undefined {
    try {
      const key = settings.queue?.(...args);
      return key === undefined ? key : fingerprint(key, name, "queue key");
    } catch (thrown) {
      throw callbackError(name, "queue", thrown);
    }
  }

  function dispatch(call: Call, failures: number): void {
    call._sentAt ||= nextMoment();
    call._cancelRetry = undefined;
    const finish = (succeeded: boolean, outcome: unknown): void =>
      attempt(() => write(() => end(call, succeeded, outcome)));
    new Promise((resolve) => resolve(untracked(() => send(...(call._args as Args))))).then(
      (result) => finish(true, result),
      (failure) => {
        try {
          const delay = isClosed ? undefined : retryPlan(failures + 1, failure);
          if (delay === undefined) finish(false, failure);
          else call._cancelRetry = waitToRetry(delay, () => dispatch(call, failures + 1));
        } catch (thrown) {
          finish(false, thrown);
        }
      },
    );
  }

  function waitToRetry(delay: number, retry: () => void): (() => void) | undefined {
    if (delay > 0) return wait(settings.clock, delay, retry);
    retry();
    return undefined;
  }

  function end(call: Call, succeeded: boolean, outcome: unknown): void {
    const key = calls.get(call);
    const queue = queues.get(key);
    calls.delete(call);
    queue?.delete(call);
    (succeeded ? call._resolve : call._reject)(outcome);
    if (!succeeded) error = outcome;
    call._end(succeeded, outcome);
    changed(succeeded ? "succeeded" : "failed", { args: call._args, [succeeded ? "result" : "error"]: outcome });
    const [next] = queue ?? [];
    if (!next) queues.delete(key);
    else if (!isClosed) dispatch(next, 0);
    call._resumeTargets();
  }

  const readIsPending = (): boolean => calls.size > 0;
  const readError = (): unknown => error;
  function readPending(): readonly unknown[] {
    pending ??= Object.freeze(Array.from(calls.keys(), (call) => call._args));
    return pending;
  }

  const controls = {
    name,
    [OURS]: true,
    get isPending(): boolean {
      return ask(subject, readIsPending);
    },
    get pending(): readonly unknown[] {
      return ask(subject, readPending);
    },
    get error(): unknown {
      return ask(subject, readError);
    },
    _notice(): void {},
    /** What has been sent goes on, since a write is never aborted. */
    _close(): void {
      isClosed = true;
      for (const call of [...calls.keys()]) {
        call._cancelRetry?.();
        if (!call._sentAt || call._cancelRetry) end(call, false, closedError(name));
      }
    },
  };
  const self = (...args: unknown[]): Promise<unknown> =>
    ignorable((resolve, reject) => writeTo(name, () => start(new Call(name, settings, args, resolve, reject))));
  const subject = Object.defineProperties(self, Object.getOwnPropertyDescriptors(controls)) as unknown as Observable;
  return subject as unknown as Mutation<Args, Result>;
}
