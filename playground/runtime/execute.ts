import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describeValue } from "lazy-signals/devtools";
import type { Hooks, Program } from "./prepare.js";

const LONGEST_HOLD_MS = 1000;

/** The source map of each run, by the name that its code has in a stack. */
const maps = new Map<string, string>();

/** An error as text, with the line of the visitor's text where it was thrown, or from where the library was called. */
export function describeProblem(error: unknown): string {
  const line = lineOf(error);
  const text = typeof error === "string" ? error : describeValue(error, true);
  return line ? `${text} (line ${line})` : text;
}

function lineOf(error: unknown): number | undefined {
  const [, name = "", line, column] =
    /(scenario-\d+\.js):(\d+):(\d+)/.exec((error as Error | undefined)?.stack ?? "") ?? [];
  const map = maps.get(name);
  // The code begins on the second line.
  return (
    (map && originalPositionFor(new TraceMap(map), { line: Number(line) - 1, column: Number(column) }).line) ||
    undefined
  );
}

/** It tells `onStopped` too, since the loop may catch the error, as a loader's caller does. */
function createLoopGuard(onStopped: (error: Error) => void): () => void {
  let since: number | undefined;
  return () => {
    if (since === undefined) {
      since = performance.now();
      setTimeout(() => {
        since = undefined;
      });
    } else if (performance.now() - since > LONGEST_HOLD_MS) {
      const error = new Error("A loop ran for over a second, and was stopped.");
      onStopped(error);
      throw error;
    }
  };
}

/** Runs a program with `scope` as its globals. It throws what the program throws before its first `await`. */
export function execute({ code, map }: Program, scope: object, hooks: Omit<Hooks, "loop">): void {
  const name = `scenario-${maps.size}.js`;
  const early: unknown[] = [];
  const $page: Hooks = {
    ...hooks,
    loop: createLoopGuard((error) => $page.fail(error)),
    fail: (error) => early.push(error),
  };
  const globals = { ...scope, $page };
  maps.set(name, map);
  // biome-ignore lint/security/noGlobalEval: running the visitor's own text is what the page is for
  const run = globalThis.eval(`(function (${Object.keys(globals)}) {\n${code}\n})\n//# sourceURL=${name}`);
  run(...Object.values(globals));
  $page.fail = hooks.fail;
  if (early.length) throw early[0];
}
