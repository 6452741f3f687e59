import { soon } from "../graph/index.js";

let isCounting = false;
let runs = 0;

/** A number that is the same throughout one synchronous run, and differs afterwards. */
export function currentRun(): number {
  if (!isCounting) {
    isCounting = true;
    soon(() => {
      isCounting = false;
      runs++;
    });
  }
  return runs;
}

/** Keeps loads from being starved, when a server's pushes come faster than its answers. */
export class Sparing {
  /** Whether the next load runs to its end. */
  _isOn = false;
  _superseded = 0;
  /** When the first of the superseded loads began, on the lazy's clock. */
  _since = 0;
  _beganIn = 0;

  _loadBegan(now: number): void {
    this._beganIn = currentRun();
    if (!this._superseded) this._since = now;
  }

  _loadSuperseded(now: number): void {
    // Fifty writes in one loop say nothing of how fast the server is.
    if (this._beganIn === currentRun()) return;
    this._superseded++;
    this._isOn ||= this._superseded >= 20 || (this._superseded >= 3 && now - this._since >= 1000);
  }

  _end(): void {
    this._isOn = false;
    this._superseded = 0;
  }
}
