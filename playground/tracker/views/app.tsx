import { useValue } from "lazy-signals/react";
import { type ReactNode, useEffect, useMemo } from "react";
import { NETWORKS, network } from "../network.js";
import type { Store } from "../store.js";
import { AppContext, type Shell, useApp } from "./context.js";
import { EditPage } from "./editor.js";
import { IssuePage } from "./issue.js";
import { ListPage } from "./list.js";
import { Link, Missing } from "./parts.js";

function Header(): ReactNode {
  const { store, shell } = useApp();
  const users = useValue(store.users) ?? (store.me ? [store.me] : []);
  return (
    <header>
      <Link href="/" className="brand">
        Tracker
      </Link>
      <small>A demo: the accounts have no passwords.</small>
      <select
        aria-label="Account"
        value={store.me?.id ?? ""}
        onChange={({ target }) => shell.signIn(Number(target.value) || null)}
      >
        <option value="">{store.me ? "Sign out" : "Sign in as…"}</option>
        {users.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
      <select
        aria-label="Network"
        value={useValue(network)}
        onChange={({ target }) => Object.assign(network, { value: target.value })}
      >
        {NETWORKS.map((mode) => (
          <option key={mode} value={mode}>
            Network: {mode}
          </option>
        ))}
      </select>
      <button type="button" onClick={() => shell.toggleDevtools()}>
        Inspect
      </button>
    </header>
  );
}

function Page(): ReactNode {
  const route = useValue(useApp().store.route);
  if (route.page === "list") return <ListPage filter={route.filter} />;
  if (route.page === "issue") return <IssuePage key={route.id} id={route.id} />;
  if (route.page === "unknown") return <Missing what="page" />;
  const id = "id" in route ? route.id : "new";
  return <EditPage key={id} id={id} />;
}

function Notice(): ReactNode {
  const { notice } = useApp().store;
  const text = useValue(notice);
  return (
    text && (
      <p className="problem notice" role="alert">
        {text}
        <button type="button" onClick={() => Object.assign(notice, { value: "" })}>
          Dismiss
        </button>
      </p>
    )
  );
}

export function App({ store, shell, onMount }: { store: Store; shell?: Shell; onMount?: () => unknown }): ReactNode {
  // A draft that came back before React had hydrated would differ from what the server rendered.
  useEffect(() => void onMount?.(), [onMount]);
  return (
    <AppContext value={useMemo(() => ({ store, shell }), [store, shell])}>
      <Header />
      <main>
        <Page />
        <Notice />
      </main>
    </AppContext>
  );
}
