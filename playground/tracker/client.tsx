import { closeStore, revalidateOnFocus } from "lazy-signals";
import { hydrate, persist } from "lazy-signals/storage";
import { flushSync } from "react-dom";
import { hydrateRoot } from "react-dom/client";
import { createApi } from "./api.js";
import type { User } from "./model.js";
import { fetchOverNetwork } from "./network.js";
import { followPushes } from "./pushes.js";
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
const keepWork = ({ me, draft, commentDraft, writes }: Store): unknown =>
  me && persist({ draft, commentDraft, writes }, { key: `tracker user ${me.id}` });

let store = openStore(session.me);
let removeDevtools: (() => void) | undefined;

/** All tabs share one cookie, so they change accounts together. */
const accounts = new BroadcastChannel("tracker account");
accounts.onmessage = ({ data }) => become(data);

function become(me: User | null): void {
  const users = store.users.cached;
  removeDevtools = void removeDevtools?.();
  closeStore(store);
  store = openStore(me);
  // They are no secret, and offline they could not be loaded again.
  if (users) store.users.set(users);
  keepWork(store);
  root.render(<App store={store} shell={shell} />);
}

const shell: Shell = {
  navigate(url, replaces) {
    // Back returns to the link by which the page was left.
    history.replaceState({ leftBy: document.activeElement?.getAttribute("href") }, "");
    history[replaces ? "replaceState" : "pushState"](null, "", url);
    store.url.value = url;
    if (!replaces) document.querySelector("header")?.scrollIntoView();
  },
  async signIn(userId) {
    const answer = createApi(fetchOverNetwork, null).signIn(userId);
    if (userId === null) {
      // Signing out must not wait for the network. With this cookie the server ends the session at the next request.
      // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is not in every browser
      document.cookie = "signedOut=yes; path=/; samesite=lax";
      answer.catch(() => {});
    }
    const me = userId === null ? null : await answer;
    accounts.postMessage(me);
    become(me);
  },
  async toggleDevtools() {
    const { mountDevtools } = await import("lazy-signals/devtools");
    removeDevtools = removeDevtools ? void removeDevtools() : mountDevtools(store);
  },
};

hydrate(store, textOf("store"));
const root = hydrateRoot(
  document.getElementById("app") as HTMLElement,
  <App store={store} shell={shell} onMount={() => keepWork(store)} />,
);
followPushes(session.revision, ({ row, userId }) =>
  store.rows.merge(userId === store.me?.id ? { ...row } : { ...row, isLiked: undefined }),
);
addEventListener("popstate", ({ state }) => {
  flushSync(() => {
    store.url.value = here();
  });
  if (state?.leftBy) document.querySelector<HTMLElement>(`main a[href="${CSS.escape(state.leftBy)}"]`)?.focus();
});
