import { soon } from "../errors.js";

let isInJob = false;
let jobs = 0;

/** A number that is the same until the code that is running has returned, and differs afterwards. */
export function currentJob(): number {
  if (!isInJob) {
    isInJob = true;
    soon(() => {
      isInJob = false;
      jobs++;
    });
  }
  return jobs;
}

/** When invalidations come faster than the server's answers, every load would be aborted. This lets one finish. */
export class StarvationGuard {
  /** Whether the next load runs to its end. */
  _isOn = false;
  _superseded = 0;

  /** `_since` is when the first of the superseded loads began, on the lazy's clock. */
  constructor(readonly _since: number) {}

  _countSuperseded(now: number): void {
    this._superseded++;
    this._isOn ||= this._superseded >= 20 || (this._superseded >= 3 && now - this._since >= 1000);
  }
}
