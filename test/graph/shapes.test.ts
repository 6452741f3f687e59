// V8 slows signals-core's loops down threefold once they have met a fifth shape of node. Only this test looks at links.
import * as library from "lazy-signals";
import { BehaviorSubject } from "rxjs";
import { expect, test } from "vitest";

test("every kind of node is linked as one of four shapes, on either side of a link", async () => {
  const { computed, effect, family, lazy, lazyAsync, signal } = library;
  const clock = new library.ManualClock();
  const form = library.tracked({ count: 0 });
  const members = family(() => lazy(() => 1, { tags: ["shapes"], ttl: 5, clock }));
  const user = lazyAsync(() => new Promise(() => members(1).value));
  const signals = [
    ...[signal(0), computed(() => 1), user, clock, library.systemClock, form.field("count"), members(2)],
    ...[library.LazyTimer.initialize(5), library.ticker(5, { clock }), library.configurable(Number, { defaults: 1 })],
    ...[library.fromStore({ getState() {}, subscribe() {} }), library.fromSubscribable(new BehaviorSubject(1), 1)],
    library.paged(() => [], { next() {} }),
  ];
  const all = lazy(() => [signals.map(({ value }) => value), user.get(), user.state, form.isDirty, members.size]);
  const stops = [effect(() => void all.value), library.listen(all, () => {})];

  const [sources, targets] = [new Set([all]), new Set()];
  for (const source of sources) {
    for (let link = source.s; link; link = link.n) sources.add(link.S);
    for (let link = source.t; link; link = link.x) targets.add(link.t);
  }
  const shapesOf = (nodes) => new Set([...nodes].map((node) => Object.keys(node).join())).size;
  expect([sources.size > 20, shapesOf(sources), shapesOf(targets)]).toEqual([true, 4, 4]);
  for (const stop of stops) stop();
});
