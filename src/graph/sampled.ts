// A source that changes with no write, and is looked at when it is read: a deadline, an outside store, `state`.
import { Core, Flag } from "./internals.js";
import { keepReaderCurrent } from "./polling.js";
import { Port, type Role } from "./port.js";

export interface Sampler<T = unknown> extends Role<T> {
  /** Must be cheap, and run no factory. */
  _sample(): T;
  /** A sample differed from the last. */
  _changed?(): void;
}

function sample<T>(port: Port<T>, selfPolling?: boolean): true {
  const sampler = port._role as Sampler<T>;
  const value = sampler._sample();
  if (!Object.is(value, port[Core.value])) {
    port[Core.value] = value;
    port[Core.version]++;
    sampler._changed?.();
  }
  if (!selfPolling) keepReaderCurrent(port, false);
  return true;
}

/** Takes a sample, and depends on nothing. */
export const look = <T>(port: Port<T>): unknown => sample(port, true);

export function createSampled<T>(sampler: Sampler<T>, name?: string): Port<T> {
  const port = new Port(sampler);
  port.name = name;
  port[Core.flags] |= Flag.passive | Flag.volatile;
  port._onRefresh = sample;
  return port;
}

/** Takes a sample, and depends on it. */
export function readSample<T>(port: Port<T>): T {
  look(port);
  const value = port.value;
  keepReaderCurrent(port, true);
  return value;
}
