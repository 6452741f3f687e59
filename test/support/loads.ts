import { setTimeout as sleep } from "node:timers/promises";
import { lazyAsync } from "lazy-signals";
import { manualCalls, settle } from "./observe.ts";

/** Lets the event loop turn, and then every microtask run. */
export async function turn() {
  await sleep(2);
  await settle();
}

/** Calls that the test answers by hand. `finish` rejects with an error, and resolves with anything else. */
export function manualServer() {
  const { calls, call } = manualCalls();
  async function finish(index, outcome) {
    calls.at(index)[outcome instanceof Error ? "reject" : "resolve"](outcome);
    await settle();
    await settle();
  }
  return { calls, call, finish, aborted: () => calls.map(({ signal }) => signal.aborted) };
}

/** An async lazy on such a server. */
export function manualLazy(options?, readFirst = () => {}) {
  const server = manualServer();
  const subject = lazyAsync((...args) => {
    readFirst();
    return server.call(...args);
  }, options);
  return { subject, ...server };
}

/** An object that gets `value` or `error` when the promise settles. */
export function outcomeOf(promise) {
  const outcome = {};
  promise.then(
    (value) => Object.assign(outcome, { value }),
    (error) => Object.assign(outcome, { error }),
  );
  return outcome;
}
