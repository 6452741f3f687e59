import { type ReactNode, Suspense } from "react";
import { prefetch, requireUser } from "../../server/session";
import { Hydrate, StoreProvider } from "../../store-context";
import { Outbox } from "../../views/outbox";
import { Sidebar } from "../../views/sidebar";

export default async function SignedInLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const me = await requireUser();
  const text = prefetch(me, (store) => [store.channels.get(), store.user(me).get()]);
  return (
    <StoreProvider args={[me]}>
      <div className="app">
        <Suspense fallback={<header className="sidebar">Loading the channels…</header>}>
          <Hydrate text={text}>
            <Sidebar />
          </Hydrate>
        </Suspense>
        <main>
          <Outbox />
          {children}
        </main>
      </div>
    </StoreProvider>
  );
}
