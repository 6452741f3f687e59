// What hosts.test.ts runs on each runtime.
import {
  effect,
  family,
  invalidateTags,
  LazyTimer,
  lazy,
  lazyAsync,
  listen,
  mutation,
  signal,
  tracked,
} from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";

function createStore() {
  const count = signal(1);
  return { count, form: tracked({ name: "Ann" }), user: family((id) => lazyAsync(async () => id + count.value)) };
}

export async function smoke() {
  const [store, copy] = [createStore(), createStore()];
  const double = lazy(() => store.count.value * 2);
  const timer = LazyTimer.initialize(5);
  await new Promise((resolve) => effect(() => void (timer.value && resolve())));
  await store.user(1).get();
  const add = mutation(async () => store.count.value++, { preview: (show) => show(store.user(1), () => "shown") });
  await add();
  store.form.data.name = "Bo";
  const loaded = await store.user(1).get();
  hydrate(copy, dehydrate(store));
  return JSON.stringify([double.value, loaded, copy.user(1).value, copy.form.patch]);
}

/** A load that is retried after `delay`, and whose first failure has been seen when this resolves. */
export async function startRetry(delay) {
  let tries = 0;
  const flaky = lazyAsync(async () => (++tries < 2 ? Promise.reject(new Error("once")) : "retried"), {
    retry: { attempts: 1, delay: () => delay },
  });
  const answer = flaky.get();
  await new Promise((resolve) => setTimeout(resolve, 1));
  return { answer };
}

/** Two requests load at once, and one invalidates the other's load. Gives whom each load ran as. */
export async function contexts() {
  const user = new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
  const ranAs = [];
  async function load() {
    ranAs.push(user.getStore());
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  const loading = user.run("Ann", () => lazyAsync(load, { tags: ["me"] }).get());
  user.run("Bo", () => invalidateTags("me"));
  await loading;
  return `${ranAs}`;
}

/** A listener throws, which is reported. Gives a text if the process is still there afterwards. */
export async function survivesReport() {
  const value = lazy(() => 1);
  listen(value, () => JSON.parse("{"));
  value.value;
  await new Promise((resolve) => setTimeout(resolve, 5));
  return "survived";
}

export default {
  async fetch({ url }) {
    if (url.endsWith("/company")) return new Response(`${await contexts()} ${await survivesReport()}`);
    if (url.endsWith("/smoke")) return new Response(await smoke());
    // The first request ends with its timer pending. The second one's retry is due after that timer.
    const { answer } = await startRetry(url.endsWith("/leave") ? 300 : 400);
    return new Response(url.endsWith("/leave") ? "left" : await answer);
  },
};
