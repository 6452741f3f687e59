import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";

/** Results are kept here, so that the compiler cannot drop the work. */
const sink = { value: undefined };

const ROUNDS = 50;

export const range = (size, make) => Array.from({ length: size }, (_, index) => make(index));

/** A job that has not done its work must give no figure. */
export function expectCount(what, count, expected) {
  if (count !== expected) throw new Error(`Expected ${expected} ${what}, and got ${count}.`);
}

/** Waits until the parent lets this process run. */
function myTurn() {
  process.send("waiting");
  return once(process, "message");
}

/** Nanoseconds for each of the `count` operations in `run(count)`, in each round of at least 8 ms. */
export async function time(run, operationsEach = 1) {
  const rounds = [];
  for (let count = 1; rounds.length < ROUNDS; ) {
    await myTurn();
    // The other processes have had the processor's caches meanwhile, so each turn begins by warming them.
    sink.value = run(count);
    const start = performance.now();
    sink.value = run(count);
    const elapsed = performance.now() - start;
    if (elapsed < 8) count *= 2;
    else rounds.push((elapsed * 1e6) / count / operationsEach);
  }
  // The first rounds warm the compiler up.
  return rounds.slice(ROUNDS / 3);
}

/** Nanoseconds for each of the `items` of a job that can be done only once, and that `prepare` makes anew for each round. */
export async function timeJobs(prepare, items) {
  const rounds = [];
  while (rounds.length < 9) {
    await myTurn();
    const job = await prepare();
    globalThis.gc();
    const start = performance.now();
    sink.value = await job();
    rounds.push(((performance.now() - start) * 1e6) / items);
  }
  return rounds.slice(4);
}

async function heapUsed() {
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** The bytes that what `create` resolves to keeps alive, for each of its `count` items. */
export async function bytesKeptBy(count, create) {
  const before = await heapUsed();
  sink.value = await create();
  return [((await heapUsed()) - before) / count];
}

/** The bytes that each of `count` objects keeps alive, as a single round. */
export async function bytesEach(count, create) {
  const kept = new Array(count).fill(undefined);
  sink.value = kept;
  const before = await heapUsed();
  for (let index = 0; index < count; index++) kept[index] = create(index);
  return [((await heapUsed()) - before) / count];
}
