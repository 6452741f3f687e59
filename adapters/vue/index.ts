import { computed, effect, type ReadonlySignal, type Signal, untracked } from "lazy-signals";
import {
  type ComputedRef,
  hasInjectionContext,
  inject,
  onScopeDispose,
  shallowRef,
  ssrContextKey,
  computed as vueComputed,
  type WritableComputedRef,
} from "vue";
import { checkReadable, readFrom } from "../common/readable.js";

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
  const changes = shallowRef({});
  // A server render never unmounts, so a subscription made there would stay for ever.
  let maySubscribe = !(hasInjectionContext() && inject(ssrContextKey, null));
  let unsubscribe: (() => void) | undefined;

  function get(): T {
    changes.value;
    // A new computed each time runs the function here, where Vue sees the props and refs that it reads.
    const view = computed(() => readFrom(source));
    const unsubscribePrevious = unsubscribe;
    // The new subscription comes first, so that no source is unwatched in between.
    if (maySubscribe) {
      unsubscribe = watchChanges(view, () => {
        changes.value = {};
      });
    }
    unsubscribePrevious?.();
    return view.peek();
  }

  function set(value: T): void {
    (source as Signal<T>).value = value;
    // Inside a batch the subscription has not heard of it yet.
    changes.value = {};
  }

  onScopeDispose(() => {
    maySubscribe = false;
    unsubscribe?.();
  }, true);
  return isWritable(source) ? vueComputed({ get, set }) : vueComputed(get);
}
