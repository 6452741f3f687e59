// Writes that must reach the server one at a time and in order: a record's saves, and a mutation's calls with one key.
import { runIn } from "../scope/caller.js";
import type { Context } from "../scope/context.js";

export interface QueuedWrite {
  /** The context of its caller, and not of the write that happened to end before it. */
  readonly _context: Context | undefined;
  /** Its turn has come. It has to call `_finish` when it ends. */
  _send(): void;
  /** Its store was closed before its turn. */
  _cancel(): void;
}

export class WriteQueue {
  /** The first is under way. */
  readonly _writes = new Set<QueuedWrite>();

  _isEmpty(): boolean {
    return this._writes.size === 0;
  }

  /** With none ahead of it, the write is sent at once. */
  _add(queued: QueuedWrite): void {
    this._writes.add(queued);
    if (this._writes.size === 1) queued._send();
  }

  /** Takes a write out. If it was under way, the next is sent. */
  _finish(ended: QueuedWrite): void {
    const [first] = this._writes;
    this._writes.delete(ended);
    const [next] = this._writes;
    if (first === ended && next) runIn(next._context, () => next._send());
  }

  /** Cancels the writes that are waiting. One that is under way goes on, since it may have arrived. */
  _cancelWaiting(): void {
    const [, ...waiting] = this._writes;
    for (const queued of waiting) this._writes.delete(queued);
    for (const queued of waiting) queued._cancel();
  }
}
