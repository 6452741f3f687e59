// Clean-up after garbage collection. Hermes has `WeakRef` and no `FinalizationRegistry`, so there a sweep does the job.

export type OnCollected<Held> = (target: object, held: Held) => void;

/** Returns a function that arranges for `cleanUp(held)` to be called some time after `target` is collected. */
export function afterCollection<Held>(cleanUp: (held: Held) => void): OnCollected<Held> {
  const registry = globalThis.FinalizationRegistry && new FinalizationRegistry(cleanUp);
  const waiting = new Map<WeakRef<object>, Held>();
  let sweepAt = 0;
  return (target, held) => {
    if (registry) return registry.register(target, held);
    waiting.set(new WeakRef(target), held);
    if (waiting.size <= sweepAt) return;
    for (const [reference, itsHeld] of waiting) {
      if (reference.deref()) continue;
      waiting.delete(reference);
      cleanUp(itsHeld);
    }
    sweepAt = waiting.size * 2;
  };
}
