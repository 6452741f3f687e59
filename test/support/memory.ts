import { setImmediate as nextTurn } from "node:timers/promises";

/** A weak reference keeps its target for the rest of the turn, and finalizers need turns of their own. */
export async function collectGarbage(rounds = 4) {
  for (let round = 0; round < rounds; round++) {
    await nextTurn();
    globalThis.gc();
  }
  await nextTurn();
}

/** Whether what `create` returns is collected once nothing but the library could hold it. */
export async function isCollected(create) {
  const reference = new WeakRef(await create());
  await collectGarbage();
  return reference.deref() === undefined;
}
