// Clean-up after garbage collection. Hermes has `WeakRef` and no `FinalizationRegistry`, so there a sweep stands in.

export type OnCollected<Held> = (target: object, held: Held) => void;

/** Returns a function that arranges for `cleanUp(held)` to be called some time after `target` is collected. */
export function afterCollection<Held>(cleanUp: (held: Held) => void): OnCollected<Held> {
  const registry = globalThis.FinalizationRegistry && new FinalizationRegistry(cleanUp);
  let waiting: [WeakRef<object>, Held][] = [];
  let sweepAt = 0;
  return (target, held) => {
    if (registry) registry.register(target, held);
    else if (waiting.push([new WeakRef(target), held]) > sweepAt) {
      waiting = waiting.filter(([reference, its]) => reference.deref() ?? void cleanUp(its));
      sweepAt = waiting.length * 2;
    }
  };
}
