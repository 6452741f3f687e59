import { setImmediate as nextTurn } from "node:timers/promises";
import { test } from "vitest";
import { simulate } from "./simulation.ts";

const STEPS = 100;
const operations = Number(process.env.MODEL_OPERATIONS ?? 60_000);
const firstSeed = Number(process.env.MODEL_SEED ?? 0);

test(`random graphs agree with a naive model over ${operations} operations`, { timeout: 3_600_000 }, async () => {
  for (let run = 0; run < operations / STEPS; run++) {
    await simulate(firstSeed + run, STEPS);
    // Whatever a weak reference was made for lives until the event loop turns.
    if (run % 100 === 99) await nextTurn();
  }
});

test.each([
  [2252, "a lazy that was set misses a timer that moves in the same batch"],
  [20_726, "an effect sleeps on, after its computed dropped the timer that a read found raised"],
])("seed %i, far into the long run, does not show that %s", (seed) => simulate(seed, STEPS));
