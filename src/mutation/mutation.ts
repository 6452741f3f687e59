import { checkOptions, checkType } from "../arguments.js";
import { checkLayout } from "../graph/index.js";
import { OURS } from "../kinds.js";
import type { Closable } from "../scope/owner.js";
import type { Observable } from "../status/observers.js";
import { readStatus } from "../status/status.js";
import { Calls } from "./calls.js";
import { DurableCalls } from "./durable-calls.js";
import type { Mutation, MutationOptions } from "./types.js";

const OPTIONS = {
  name: "string",
  preview: "function",
  invalidates: "function",
  confirm: "function",
  queue: "function",
  retry: "",
  clock: "",
  durable: "boolean",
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
  checkType(name, "function", send, "function");
  checkLayout(name);

  const self = (...args: unknown[]): Promise<unknown> => calls._call((settle) => calls._start(args, settle));
  const subject = self as unknown as Observable & Closable;
  const calls = new (options?.durable ? DurableCalls : Calls)(
    subject,
    name,
    send as Calls["_function"],
    { ...options } as Calls["_options"],
  );
  const readIsPending = (): boolean => calls._deliveries.size > 0;
  const readPending = (): readonly unknown[] => calls._readPending();
  const readError = (): unknown => calls._waitingFor()?._error ?? calls._error;
  const readIsWaiting = (): boolean => !!calls._waitingFor();
  const readFailed = (): readonly unknown[] => calls._readFailed();
  const controls = {
    name,
    get isPending(): boolean {
      return readStatus(subject, readIsPending);
    },
    get pending(): readonly unknown[] {
      return readStatus(subject, readPending);
    },
    get error(): unknown {
      return readStatus(subject, readError);
    },
    get isWaiting(): boolean {
      return readStatus(subject, readIsWaiting);
    },
    get failed(): readonly unknown[] {
      return readStatus(subject, readFailed);
    },
    [OURS]: true,
    _durableCalls: options?.durable ? calls : undefined,
    _kind: "mutation",
    _notice(): void {},
    _close: () => calls._close(),
  };
  Object.defineProperties(self, Object.getOwnPropertyDescriptors(controls));
  calls._owner?._adopt(subject);
  return self as unknown as Mutation<Args, Result>;
}
