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
