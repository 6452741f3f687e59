import { useValue } from "lazy-signals/react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { NETWORKS, network } from "../network.js";
import type { Store } from "../store.js";
import { Choice } from "./choice.js";
import { AppContext, type Shell, useApp } from "./context.js";
import { EditPage } from "./editor.js";
import { IssuePage } from "./issue.js";
import { ListPage } from "./list.js";
import { Link, Missing } from "./parts.js";

function Header(): ReactNode {
  const { store, shell } = useApp();
  const users = useValue(store.users) ?? (store.me ? [store.me] : []);
  const [problem, setProblem] = useState("");
  const mode = useValue(network);
  const waiting = useValue(() =>
    Object.values(store.writes).reduce((sum, write) => sum + (write.isWaiting ? write.pending.length : 0), 0),
  );
  function signIn(id: string): void {
    setProblem("");
    shell.signIn(Number(id) || null).catch((error) => setProblem(`Could not sign in. ${error.message}`));
  }
  useEffect(() => void (mode === "normal" && setProblem("")), [mode]);
  return (
    <header>
      <Link href="/" className="brand">
        Tracker
      </Link>
      <small>A demo: the accounts have no passwords.</small>
      <Choice aria-label="Account" value={`${store.me?.id ?? ""}`} onChoose={signIn}>
        <option value="">{store.me ? "Sign out" : "Sign in as…"}</option>
        {users.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </Choice>
      <select
        aria-label="Network"
        value={mode}
        onChange={({ target }) => Object.assign(network, { value: target.value })}
      >
        {NETWORKS.map((each) => (
          <option key={each} value={each}>
            Network: {each}
          </option>
        ))}
      </select>
      <button type="button" onClick={() => shell.toggleDevtools()}>
        Inspect
      </button>
      <output>{problem || (waiting > 0 && `Waiting for the network. Changes to send: ${waiting}.`)}</output>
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

export function App({ store, shell, onMount }: { store: Store; shell?: Shell; onMount?: () => unknown }): ReactNode {
  // A draft that came back before React had hydrated would differ from what the server rendered.
  useEffect(() => void onMount?.(), [onMount]);
  return (
    <AppContext value={useMemo(() => ({ store, shell }), [store, shell])}>
      <Header />
      <main key={store.me?.id}>
        <Page />
      </main>
    </AppContext>
  );
}
