import {
  computed,
  effect,
  LazyError,
  observeLiveObjects,
  type ReadonlySignal,
  type Signal,
  untracked,
} from "lazy-signals";
import type { ComputedRef, WritableComputedRef } from "vue";
import * as Vue from "vue";
import { type Box, boxedReader, checkReadable, readFrom } from "../common/readable.js";
import { vueObserver } from "./live-objects.js";

function isWritable(source: object | null): boolean {
  const descriptor = source && Object.getOwnPropertyDescriptor(source, "value");
  return descriptor ? !!descriptor.set : !!source && isWritable(Object.getPrototypeOf(source));
}

/** Subscribes to `view`, and calls `onChange` on each change after now. */
function watchChanges(view: ReadonlySignal<unknown>, onChange: () => void): () => void {
  let isFirst = true;
  return untracked(() =>
    effect(() => {
      try {
        view.value;
      } catch {
        // The ref reads it again, and throws where Vue can handle it.
      }
      if (!isFirst) untracked(onChange);
      isFirst = false;
    }),
  );
}

/** Runs `read` so that the Vue effect which is running, and has just written a signal, does not depend on its refs. */
function hiddenFromVue<T>(read: () => T): T {
  const scope = Vue.effectScope(true);
  try {
    return scope.run(() => new Vue.ReactiveEffect(read).run()) as T;
  } finally {
    scope.stop();
  }
}

export const isServerRender = (): boolean => Vue.hasInjectionContext() && !!Vue.inject(Vue.ssrContextKey, null);

/** In `setup`, a component that is hydrating has its element though it has not rendered. */
export const isHydratingRender = (): boolean => !!Vue.getCurrentInstance()?.vnode.el;

/** Whether a Vue effect or computed is running. Vue has no call for that, so this looks at what a read leaves behind. */
function isVueTracking(): boolean {
  const probe = Vue.shallowRef();
  probe.value;
  const readers: { size?: number; activeLink?: object } | undefined = Reflect.get(probe, "dep");
  return !!(readers?.activeLink ?? readers?.size);
}

function checkVersion(): void {
  if (!/^3\.[0-3]\.|^2\./.test(Vue.version)) return;
  throw new LazyError("INVALID_STATE", "lazy-signals/vue", `cannot use Vue ${Vue.version}. Install 3.4 or later.`);
}

/**
 * A ref to a signal, or to a function that reads signals and Vue's own refs. It is writable when its source is,
 * subscribes when it is first read, and is released with its effect scope.
 *
 * @example
 * const city = useValue(form.field("address.city")); // <input v-model="city">
 */
export function useValue<T>(read: () => T): ComputedRef<T>;
export function useValue<T>(source: Signal<T>): WritableComputedRef<T>;
export function useValue<T>(source: ReadonlySignal<T>): ComputedRef<T>;
export function useValue<T>(source: ReadonlySignal<T> | (() => T)): ComputedRef<T> | WritableComputedRef<T> {
  checkReadable("useValue", source);
  checkVersion();
  const isOnServer = isServerRender();
  if (!isOnServer) observeLiveObjects(vueObserver);
  const read = boxedReader(source);
  const changes = Vue.shallowRef({});
  const markChanged = (): void => {
    changes.value = {};
  };
  let isReleased = isOnServer;
  let unsubscribe: (() => void) | undefined;

  const subscribed = Vue.computed((): Box<T> => {
    changes.value;
    // A new computed each time runs the function here, where Vue sees the props and refs that it reads.
    let isInVue = true;
    const view = computed(() => (isInVue ? read() : hiddenFromVue(read)));
    const unsubscribePrevious = unsubscribe;
    // The new subscription comes first, so that no source is unwatched in between.
    unsubscribe = watchChanges(view, markChanged);
    isInVue = false;
    unsubscribePrevious?.();
    return view.peek();
  });

  function get(): T {
    // A server never unmounts, so a subscription made there would stay for ever. That goes for a store which a router
    // guard makes and reads before the render, too. With no subscription, nothing may be cached.
    const subscribes = !isReleased && (unsubscribe || ((globalThis.document || isVueTracking()) && !isServerRender()));
    if (subscribes) return subscribed.value.value;
    // On a server, a Vue computed runs again only if some ref has changed since its last run.
    if (isOnServer) Vue.triggerRef(Vue.shallowRef());
    return untracked(() => readFrom(source));
  }

  function set(value: T): void {
    (source as Signal<T>).value = value;
    // Inside a batch the subscription has not heard of it yet.
    markChanged();
  }

  if (Vue.getCurrentScope()) {
    Vue.onScopeDispose(() => {
      isReleased = true;
      unsubscribe?.();
    });
  }
  return (isWritable(source) ? Vue.customRef(() => ({ get, set })) : Vue.toRef(get)) as ComputedRef<T>;
}
