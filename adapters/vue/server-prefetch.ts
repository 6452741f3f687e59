import type { AsyncLazy } from "lazy-signals";
import * as Vue from "vue";

type FindSource = () => AsyncLazy<unknown> | undefined;

const sourcesOf = new WeakMap<object, FindSource[]>();

/** One source may depend on another's value, so it goes on until none is new. */
async function loadAll(finders: readonly FindSource[]): Promise<void> {
  const asked = new Set<AsyncLazy<unknown>>();
  for (;;) {
    const due = finders.flatMap((find) => find() ?? []).filter((source) => !asked.has(source));
    if (!due.length) return;
    for (const source of due) asked.add(source);
    // The render shows a failure. One that the server has met already is not tried again.
    await Promise.allSettled(due.map((source) => source.state !== "failed" && source.get()));
  }
}

/** Makes a server's render of the current component wait for a source. */
export function loadBeforeRender(find: FindSource): void {
  const component = Vue.getCurrentInstance();
  if (!component) return;
  const finders = sourcesOf.get(component) ?? [];
  sourcesOf.set(component, finders);
  if (finders.push(find) === 1) Vue.onServerPrefetch(() => loadAll(finders));
}
