import { test } from "vitest";
import { collectGarbage } from "../support/memory.ts";
import { simulate } from "./simulation.ts";

const STEPS = 100;
const operations = Number(process.env.MODEL_OPERATIONS ?? 60_000);
const firstSeed = Number(process.env.MODEL_SEED ?? 0);

test(`random graphs agree with a naive model over ${operations} operations`, { timeout: 3_600_000 }, async () => {
  for (let run = 0; run < operations / STEPS; run++) {
    await simulate(firstSeed + run, STEPS);
    // Each run has a clock of its own, and a clock is polled until it is collected.
    if (run % 100 === 99) await collectGarbage(1);
  }
});
