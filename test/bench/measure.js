import { setImmediate as nextTurn } from "node:timers/promises";

/** Results are kept here, so that the compiler cannot drop the work. */
export const sink = { value: undefined };

async function timeOnce(run, count) {
  await nextTurn();
  const start = performance.now();
  sink.value = await run(count);
  return performance.now() - start;
}

/** Nanoseconds for each of the `count` operations in `run(count)`: the best of 12 rounds of at least 20 ms. */
export async function time(run) {
  let count = 1;
  while ((await timeOnce(run, count)) < 20 || (await timeOnce(run, count)) < 20) count *= 2;
  let best = Infinity;
  for (let round = 0; round < 12; round++) best = Math.min(best, await timeOnce(run, count));
  return (best * 1e6) / count;
}

async function heapUsed() {
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** The bytes that each of `count` objects keeps alive. */
export async function bytesEach(count, create) {
  const kept = new Array(count).fill(undefined);
  sink.value = kept;
  const before = await heapUsed();
  for (let index = 0; index < count; index++) kept[index] = create(index);
  return ((await heapUsed()) - before) / count;
}
