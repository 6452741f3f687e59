// Uses every kind of node, often enough that the engine sees them all in the code that they share.
import * as library from "lazy-signals";

export async function exerciseEveryFeature() {
  const { signal, computed, effect, lazy, lazyAsync, family, listen, tracked, LazyTimer, ticker } = library;
  const clock = new library.ManualClock();
  const source = signal(0);
  const form = tracked({ count: 0 });
  const agent = library.configurable((config) => config, { defaults: 1 });
  const members = family((id) => lazy(() => id + source.value, { tags: ["mixed"], ttl: 5, clock }), { max: 10 });
  const user = lazyAsync(async () => source.value);
  const nodes = [
    ...[agent, user, form.field("count"), LazyTimer.initialize(50, { clock }), ticker(10, { clock })],
    ...[lazy(() => ({ count: source.value })), computed(() => source.value), library.lazyNew(Map)],
    library.fromStore({ getState: () => 1, subscribe: () => () => {} }),
  ];
  const all = lazy(() => nodes.map((node) => node.value));
  const stops = [effect(() => void all.value), effect(() => void all.state), listen(members, () => {})];
  for (let round = 0; round < 3000; round++) {
    source.value++;
    form.data.count++;
    members(round % 20).value;
    library.invalidateTags("mixed");
    agent.invalidate();
    clock.advance(1);
    await user.get();
  }
  for (const stop of stops) stop();
}
