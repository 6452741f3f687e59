/** An error that a signal holds in place of a value, to throw when it is read. */
export class Failure {
  constructor(readonly _error: unknown) {}
}

export function unwrap<T>(held: T | Failure): T {
  if (held instanceof Failure) throw held._error;
  return held;
}
