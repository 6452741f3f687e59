// One store for each mounted provider. React throws away the state of a first render that suspends, so until a store is
// committed it waits in a list, where the next try finds it again.
import { closeStore } from "lazy-signals";
import { useInsertionEffect, useRef } from "react";
import { useBeforePaint, useIsServer, useRenderAgain } from "./rendering.js";

export interface OwnStore<Store> {
  readonly store: Store;
  readonly args: readonly unknown[];
  /** Differs for each store. */
  readonly key: number;
  /** The props of the provider that is rendering with it right now. */
  renderedBy?: object | undefined;
  /** The provider that has committed it. */
  owner?: object | undefined;
}

/** React says nothing of a render that it gives up, so only the latest few are kept. */
const MOST_UNCOMMITTED = 20;

function haveSameData(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (a instanceof Date && b instanceof Date) return +a === +b;
  const isData = (value: unknown): value is Record<string, unknown> =>
    Array.isArray(value) || (!!value && [Object.prototype, null].includes(Object.getPrototypeOf(value)));
  if (!isData(a) || !isData(b)) return false;
  return Object.keys({ ...a, ...b }).every((key) => haveSameData(a[key], b[key]));
}

/** Returns a hook that gives a provider its store. */
export function createStoreHook<Args extends unknown[], Store extends object>(create: (...args: Args) => Store) {
  let uncommitted: OwnStore<Store>[] = [];
  let count = 0;

  function claim(args: Args, props: object): OwnStore<Store> {
    // StrictMode renders twice with the same props. Other props in the same pass are a sibling's.
    const isFree = (own: OwnStore<Store>): boolean =>
      (own.renderedBy ?? props) === props && haveSameData(own.args, args);
    const own = uncommitted.find(isFree) ?? { store: create(...args), args, key: ++count };
    uncommitted = [own, ...uncommitted.filter((other) => other !== own)].slice(0, MOST_UNCOMMITTED);
    own.renderedBy = props;
    queueMicrotask(() => {
      own.renderedBy = undefined;
    });
    return own;
  }

  // biome-ignore lint/correctness/noComponentHookFactories: it is made once for each `storeContext`
  return function useOwnStore(args: Args, props: object): OwnStore<Store> {
    const isServer = useIsServer();
    const provider = useRef<{ own?: OwnStore<Store>; mounts: number }>({ mounts: 0 }).current;
    const renderAgain = useRenderAgain();
    const kept = provider.own && haveSameData(provider.own.args, args) ? provider.own : undefined;
    // A server's store is for this render alone, and never enters the list.
    const own = kept ?? (isServer ? { store: create(...args), args, key: 0 } : claim(args, props));

    // Unlike other effects, this one is left alone by StrictMode, and while its tree is hidden.
    useInsertionEffect(() => {
      uncommitted = uncommitted.filter((other) => !haveSameData(other.args, own.args));
      own.owner ??= provider;
      if (own.owner !== provider) return undefined;
      provider.own = own;
      const mount = ++provider.mounts;
      // Later, since closing updates components, and since a hot reload runs this again for the same store.
      return () => queueMicrotask(() => (provider.own !== own || provider.mounts === mount) && closeStore(own.store));
    }, [own, provider]);
    // A sibling that rendered after a pause has taken the same store.
    useBeforePaint(() => {
      if (own.owner !== provider) renderAgain();
    }, [own, provider]);
    return own;
  };
}
