import { family, lazyAsync } from "lazy-signals";
import { useResult, useValue } from "lazy-signals/vue";
import { expect, test } from "vitest";
import { computed, createSSRApp, effectScope, h, onServerPrefetch, watchEffect } from "vue";
import { renderToString } from "vue/server-renderer";
import { watchedLazy } from "../support/frameworks";

test("a store that is made and read before the render neither subscribes nor stays old", async () => {
  const { source, double, status } = watchedLazy();
  const shown = effectScope(true).run(() => useValue(double));
  shown.value;
  source.value++;
  const html = await renderToString(createSSRApp({ render: () => h("p", shown.value) }));
  expect([html, status.isWatched]).toEqual(["<p>4</p>", false]);
});

test("a render shows what was prefetched after the first read", async () => {
  const user = lazyAsync(async () => "Ann");
  function setup() {
    const name = useValue(user);
    onServerPrefetch(() => name.value ?? user.get());
    return () => h("p", name.value);
  }
  expect(await renderToString(createSSRApp({ setup }))).toBe("<p>Ann</p>");
});

test("with no page, a Vue effect still follows a signal", () => {
  const { source, double } = watchedLazy();
  const [shown, seen] = [useValue(double), []];
  watchEffect(() => seen.push(shown.value), { flush: "sync" });
  source.value++;
  expect(seen).toEqual([2, 4]);
});

test("a server's render waits for useResult, also for a source that depends on another", async () => {
  const user = lazyAsync(async () => ({ team: 7 }));
  const team = family((id) => lazyAsync(async () => `team ${id}`));
  const failing = lazyAsync(() => Promise.reject(new Error("secret")));
  function setup() {
    const me = useResult(user);
    const mine = useResult(() => (me.value.value ? team(me.value.value.team) : null));
    const label = computed(() => mine.value.value ?? mine.value.status);
    const [first, failed] = [label.value, useResult(failing)];
    return () =>
      h("p", `${first}, ${label.value}, ${failed.value.status}, ${/secret/.test(failed.value.error.message)}`);
  }
  expect(await renderToString(createSSRApp({ setup }))).toBe("<p>pending, team 7, failed, false</p>");
});
