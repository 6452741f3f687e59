// biome-ignore-all lint/correctness/noComponentHookFactories: `storeContext` is called once, at the top of a module
import { LazyError } from "lazy-signals";
import { type PreparedHydration, prepareHydration } from "lazy-signals/storage";
import { createContext, createElement, type ReactElement, type ReactNode, useContext, useMemo } from "react";
import { type Boundaries, BoundariesContext, changeInRender } from "./boundaries.js";
import { useBeforePaint, useIsServerHtml, useRenderAgain } from "./rendering.js";
import { use } from "./use.js";
import { createStoreHook } from "./use-own-store.js";

/** `args` are plain data, and name the user. Other `args` make a new store. */
export type StoreProviderProps<Args extends unknown[]> = { children?: ReactNode } & ([] extends Args
  ? { args?: Args }
  : { args: Args });

/** `text` is from `dehydrate`. A promise of it suspends. */
export interface HydrateProps {
  text: string | PromiseLike<string>;
  children?: ReactNode;
}

/** What {@link storeContext} gives. */
export interface StoreContext<Args extends unknown[], Store> {
  /** Makes one store for each server render and one in the browser, and closes that when it is unmounted. */
  StoreProvider(props: StoreProviderProps<Args>): ReactElement;
  useStore(): Store;
  /** Puts a server's data into the store, in time for its children's first render. */
  Hydrate(props: HydrateProps): ReactElement;
}

/** It is the first child, so that its effect runs before those of the others. */
function ApplyOnCommit({ hydration }: { hydration: PreparedHydration }): null {
  const renderAgain = useRenderAgain();
  useBeforePaint(() => {
    hydration.apply();
    // This makes React subscribe the new components before the paint, so that they see the change.
    renderAgain();
  }, [hydration]);
  return null;
}

/**
 * A provider for the stores that `create` makes, a hook that gives the store, and a boundary for a server's data.
 *
 * @example
 * const { StoreProvider, useStore, Hydrate } = storeContext((user: string) => createStore(user, api));
 * const app = <StoreProvider args={["ann"]}><Hydrate text={text}><Page /></Hydrate></StoreProvider>;
 */
export function storeContext<Args extends unknown[], Store extends object>(
  create: (...args: Args) => Store,
): StoreContext<Args, Store> {
  if (typeof create !== "function") {
    throw new LazyError("INVALID_ARGUMENT", "storeContext", "got no function. Pass one that makes a store.");
  }
  const Context = createContext<Store | undefined>(undefined);
  const useOwnStore = createStoreHook(create);

  function StoreProvider(props: StoreProviderProps<Args>): ReactElement {
    const args = props.args ?? [];
    if (!Array.isArray(args)) {
      throw new LazyError("INVALID_ARGUMENT", "StoreProvider", "got args that are no array. Write args={[user]}.");
    }
    const { store, key } = useOwnStore(args as Args, props);
    const outer = useContext(BoundariesContext);
    const boundaries = useMemo(() => outer ?? { hydrations: [], given: new WeakMap() }, [outer]);
    // The key drops the components' own state, which may hold what the last user saw or typed.
    const inner = createElement(Context.Provider, { value: store, key }, props.children);
    return createElement(BoundariesContext.Provider, { value: boundaries }, inner);
  }

  function useStore(): Store {
    const store = useContext(Context);
    if (store) return store;
    throw new LazyError(
      "INVALID_STATE",
      "useStore",
      "was called outside its StoreProvider. Put one above this component.",
    );
  }

  function Hydrate({ text: given, children }: HydrateProps): ReactElement {
    const text = typeof (given as PromiseLike<string>)?.then === "function" ? use(given as PromiseLike<string>) : given;
    const store = useStore();
    const outer = useContext(BoundariesContext) as Boundaries;
    const isServerHtml = useIsServerHtml();
    // biome-ignore lint/correctness/useExhaustiveDependencies: a text is applied once, also after hydration has ended
    const hydration = useMemo(() => {
      const prepared = prepareHydration(store, text as string);
      // The HTML shows these data already. Any other render may be a transition that never reaches the screen.
      changeInRender(isServerHtml ? prepared.apply : prepared.applyUnseen);
      return prepared;
    }, [store, text]);
    const value = useMemo(() => ({ ...outer, hydrations: [hydration, ...outer.hydrations] }), [outer, hydration]);
    return createElement(BoundariesContext.Provider, { value }, createElement(ApplyOnCommit, { hydration }), children);
  }

  return { StoreProvider, useStore, Hydrate };
}
