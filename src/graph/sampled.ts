// A source that changes with no write, and is looked at when it is read: a deadline, an outside store, `state`.
import { CustomSource, type SourceRole } from "./custom-source.js";
import { Core, Flag } from "./internals.js";
import { keepReaderCurrent } from "./polling.js";

export interface Sampler<T = unknown> extends SourceRole<T> {
  /** Must be cheap, and run no factory. */
  _sample(): T;
  /** A sample differed from the last. */
  _changed?(): void;
}

/** Takes a sample, and depends on nothing. */
export function takeSample<T>(source: CustomSource<T>): void {
  const sampler = source._role as Sampler<T>;
  const value = sampler._sample();
  if (Object.is(value, source[Core.value])) return;
  source[Core.value] = value;
  source[Core.version]++;
  sampler._changed?.();
}

function refreshSample<T>(source: CustomSource<T>, selfPolling?: boolean): boolean {
  takeSample(source);
  if (!selfPolling) keepReaderCurrent(source, false);
  return true;
}

export function createSampled<T>(sampler: Sampler<T>, name?: string): CustomSource<T> {
  const source = new CustomSource(sampler);
  source.name = name;
  source[Core.flags] |= Flag.passive | Flag.volatile;
  source._onRefresh = refreshSample;
  return source;
}

/** Takes a sample, and depends on it. */
export function readSample<T>(source: CustomSource<T>): T {
  takeSample(source);
  const value = source.value;
  keepReaderCurrent(source, true);
  return value;
}
