import type { ManualClock } from "lazy-signals";
import type { Subject, Subscription } from "rxjs";

/** What the parts of one run share. */
export interface Host {
  /** Ends with the run, and takes along all that the run has started. */
  readonly lifetime: Subscription;
  /** Emits when something on the page may look different. The page asks, and subscribes to no lazy. */
  readonly changes: Subject<void>;
  readonly clock: ManualClock;
  readonly report: (error: unknown) => void;
}
