import { closeStore, revalidateOnFocus } from "lazy-signals";
import { invalidateOn } from "lazy-signals/rxjs";
import { hydrate, persist } from "lazy-signals/storage";
import { hydrateRoot } from "react-dom/client";
import { createApi } from "./api.js";
import type { User } from "./model.js";
import { fetchOverNetwork, pushedTags } from "./network.js";
import { createStore, type Store } from "./store.js";
import { App } from "./views/app.js";
import type { Shell } from "./views/context.js";

const textOf = (id: string): string => document.getElementById(id)?.textContent ?? "";
const here = (): string => location.pathname + location.search;
const session: { me: User | null; revision: string } = JSON.parse(textOf("session"));

function openStore(me: User | null): Store {
  const opened = createStore(createApi(fetchOverNetwork, me), me, here());
  revalidateOnFocus(opened, { olderThan: { minutes: 1 } });
  return opened;
}
const keepDrafts = ({ me, draft }: Store): unknown => me && persist({ draft }, { key: `tracker user ${me.id}` });

let store = openStore(session.me);
let removeDevtools: (() => void) | undefined;

const shell: Shell = {
  navigate(url, replaces) {
    history[replaces ? "replaceState" : "pushState"](null, "", url);
    store.url.value = url;
    if (!replaces) scrollTo(0, 0);
  },
  async signIn(userId) {
    try {
      const me = await createApi(fetchOverNetwork, null).signIn(userId);
      if (removeDevtools) await shell.toggleDevtools();
      closeStore(store);
      store = openStore(me);
      keepDrafts(store);
      root.render(<App key={me?.id} store={store} shell={shell} />);
    } catch (error) {
      store.notice.value = (error as Error).message;
    }
  },
  async toggleDevtools() {
    const { mountDevtools } = await import("lazy-signals/devtools");
    removeDevtools = removeDevtools ? void removeDevtools() : mountDevtools(store);
  },
};

hydrate(store, textOf("store"));
const root = hydrateRoot(
  document.getElementById("app") as HTMLElement,
  <App key={session.me?.id} store={store} shell={shell} onMount={() => keepDrafts(store)} />,
);
invalidateOn((tags) => tags, pushedTags(session.revision));
addEventListener("popstate", () => {
  store.url.value = here();
});
