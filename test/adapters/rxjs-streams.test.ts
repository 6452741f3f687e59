import { lazy, mutation, signal } from "lazy-signals";
import { fromObservable, invalidateOn, observeEvents, observeInvalidations, observeValue } from "lazy-signals/rxjs";
import { BehaviorSubject, Subject } from "rxjs";
import { expect, test } from "vitest";

function collect(observable, describe = (value) => value) {
  const seen = [];
  observable.subscribe((value) => seen.push(describe(value)));
  return seen;
}

test("values go in and out, and invalidations too", () => {
  const [widths, pushes, unit] = [new BehaviorSubject(1), new Subject(), signal("px")];
  const width = fromObservable(widths, 0);
  const label = lazy(() => width.value + unit.value);
  const [labels, reasons] = [
    collect(observeValue(label)),
    collect(observeInvalidations(label), ({ reason }) => reason.kind),
  ];
  invalidateOn(label, pushes);
  widths.next(2);
  pushes.next("push");
  expect([labels, reasons]).toEqual([
    ["1px", "2px"],
    ["dependency", "manual"],
  ]);
});

test("invalidateOn takes tags from a function", () => {
  const [pushes, tagged] = [new Subject(), lazy(() => 1, { tags: ["pushed"] })];
  invalidateOn((tags) => tags, pushes);
  tagged.value;
  pushes.next(["other", "pushed"]);
  expect(tagged.staleReason).toEqual({ kind: "tag", tag: "pushed" });
});

test("a mutation's events are a stream", async () => {
  const double = mutation((count) => count * 2);
  const events = collect(observeEvents(double), ({ type, args, result }) => [type, ...args, result]);
  await double(2);
  expect(events).toEqual([
    ["started", 2, undefined],
    ["succeeded", 2, 4],
  ]);
});
