import { report } from "../../../errors.js";
import type { Archive } from "./archive.js";
import type { Neighbourhood } from "./outbox.js";
import type { Eventually } from "./steps.js";

/** A tab that is only reloading takes its own calls back in this time. */
const GRACE_MS = 3000;

/** Watches the queues of calls that other tabs hold, in order to send them if their tab is closed. */
export class OtherTabs implements Neighbourhood {
  readonly _watched = new Set<string>();
  readonly _stopper = new AbortController();
  _channel: BroadcastChannel | undefined;

  constructor(
    readonly _archive: Archive,
    readonly _adopt: (queue: string) => Eventually<void>,
  ) {}

  _start(): void {
    const archive = this._archive;
    if (!archive._locks._manager) return;
    this._channel = new BroadcastChannel(archive._prefix);
    this._channel.onmessage = ({ data }) =>
      typeof data === "string" && data.startsWith(`${archive._prefix}call:`) && this._watch(data);
    (this._channel as { unref?(): void }).unref?.();
  }

  _announce(queue: string): void {
    this._channel?.postMessage(queue);
  }

  _watch(queue: string): void {
    const { signal } = this._stopper;
    if (this._watched.has(queue) || signal.aborted) return;
    this._watched.add(queue);
    this._archive._locks._whenFree(queue, signal).then((isFree) => {
      const timer = setTimeout(() => {
        this._watched.delete(queue);
        if (isFree && !signal.aborted) Promise.resolve(this._adopt(queue)).catch(report);
      }, GRACE_MS);
      (timer as { unref?(): void }).unref?.();
    });
  }

  _stop(): void {
    this._stopper.abort();
    this._channel?.close();
    this._channel = undefined;
  }
}
