import { lazy, signal } from "lazy-signals";
import { ui } from "playground";

const score = signal(42, { name: "score" });

const stars = lazy(() => Math.floor(score.value / 20), {
  name: "stars",
});
const passed = lazy(() => score.value >= 50, { name: "passed" });

// Stale means "something upstream changed". A read checks the
// inputs, and skips this factory if both came out the same.
const report = lazy(
  () => `${stars.value} stars, ${passed.value ? "pass" : "fail"}`,
  { name: "report" },
);
report.value;

ui.input("Score", score);
ui.output("Stale because of", () => {
  const reason = report.staleReason;
  return reason?.kind === "dependency"
    ? reason.source.name
    : (reason?.kind ?? "nothing");
});
