// A component that suspends as it mounts has no subscription. Its family would take the member for idle as soon as it
// has loaded, and with more rows than `max`, evict and load them for ever. So a listener keeps it in use meanwhile.
import { type AsyncLazy, listen } from "lazy-signals";

/** React says nothing of a render that it gives up, so a member that no render has asked for in this time is let go. */
const PATIENCE_MS = 5000;

const holds = new WeakMap<object, { stop(): void; timer?: ReturnType<typeof setTimeout> }>();

export function release(source: object): void {
  const hold = holds.get(source);
  holds.delete(source);
  clearTimeout(hold?.timer);
  hold?.stop();
}

/** Called by each render that has not committed. */
export function hold(source: AsyncLazy<unknown>, pending: Promise<unknown> | undefined): void {
  if (pending && !holds.has(source)) {
    holds.set(source, { stop: listen(source, ({ type }) => type === "reset" && release(source)) });
  }
  const held = holds.get(source);
  if (!held) return;
  clearTimeout(held.timer);
  const releaseLater = (): void => {
    clearTimeout(held.timer);
    if (holds.get(source) !== held) return;
    held.timer = setTimeout(() => release(source), PATIENCE_MS);
    (held.timer as { unref?(): void }).unref?.();
  };
  if (pending) pending.then(releaseLater, () => release(source));
  else releaseLater();
}
