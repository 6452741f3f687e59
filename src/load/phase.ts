// The life of an async lazy's loading. Every transition is in `step`, and `machine.ts` carries out its commands.
//
//               start                       settle, supersede, abandon, replace
//     idle ──────────────▶ running ───────────────────────────────────────────▶ idle
//       │                   ▲   │ settle, if it was outdated
//       │ postpone    start │   ▼
//       └─────────────────▶ waiting         close leads from any of them to closed
import type { Context } from "../scope/context.js";

export type Phase<Run> =
  /** Nothing is under way. The node says whether a read has to start a load. */
  | { readonly _is: "idle" }
  /** A load is due, and waits for the event loop to turn, the stack to unwind, or a mutation to end. */
  | { readonly _is: "waiting"; readonly _context: Context | undefined }
  /** If it `_isOutdated`, the starvation guard has let it go on after an invalidation, and its value will be stale. */
  | { readonly _is: "running"; readonly _run: Run; readonly _isOutdated: boolean }
  /** Its store was closed. */
  | { readonly _is: "closed" };

export type LoadEvent<Run> =
  | { readonly _is: "start"; readonly _run: Run }
  /** A load is wanted, and may not start yet. */
  | { readonly _is: "postpone"; readonly _context: Context | undefined }
  /** An invalidation came, and the run goes on all the same. */
  | { readonly _is: "outdate" }
  /** An invalidation ends the run. */
  | { readonly _is: "supersede" }
  /** The run has its outcome. */
  | { readonly _is: "settle" }
  /** Nobody wants the load any more. */
  | { readonly _is: "abandon" }
  /** `set`, `override` or `reset` was called, or a value was hydrated. */
  | { readonly _is: "replace" }
  | { readonly _is: "close" };

export type Command =
  /** Abort what is left of the run that has ended. */
  | "endRun"
  /** Load again for those who still wait. */
  | "restartForCallers"
  /** Start no load until the event loop has turned. */
  | "pause"
  /** Make the node stale again, as it was before the load. */
  | "restoreStale"
  | "rejectCallers";

export interface Transition<Run> {
  readonly _next: Phase<Run>;
  readonly _commands: readonly Command[];
}

export const IDLE = { _is: "idle" } as const;

const to = <Run>(next: Phase<Run>, ...commands: Command[]): Transition<Run> => ({ _next: next, _commands: commands });

/** Undefined if the event means nothing in this phase. */
export function step<Run extends { readonly _context: Context | undefined }>(
  phase: Phase<Run>,
  event: LoadEvent<Run>,
): Transition<Run> | undefined {
  if (phase._is === "closed") return undefined;
  if (event._is === "close") return to({ _is: "closed" }, "endRun", "rejectCallers");
  if (event._is === "replace") return to(IDLE, "endRun", "restartForCallers");

  if (phase._is === "running") {
    switch (event._is) {
      case "outdate":
        return to({ ...phase, _isOutdated: true });
      case "supersede":
        return to(IDLE, "endRun", "restartForCallers");
      case "settle":
        return phase._isOutdated
          ? to({ _is: "waiting", _context: phase._run._context }, "endRun", "pause")
          : to(IDLE, "endRun");
      case "abandon":
        return to(IDLE, "restoreStale", "endRun");
      default:
        return undefined;
    }
  }

  switch (event._is) {
    case "start":
      return to({ _is: "running", _run: event._run, _isOutdated: false });
    case "postpone":
      return to({ _is: "waiting", _context: event._context });
    case "abandon":
      return phase._is === "waiting" ? to(IDLE, "restoreStale") : undefined;
    default:
      return undefined;
  }
}
