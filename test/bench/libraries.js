// The same small interface on each library. All but ours get `invalidate` from a version signal made by hand.

function withVersionSignal({ signal, derive, read, write }) {
  return (compute) => {
    const version = signal(0);
    let count = 0;
    const node = derive(() => {
      read(version);
      return compute();
    });
    return { node, invalidate: () => write(version, ++count) };
  };
}

const valueAccess = {
  read: (node) => node.value,
  write(node, value) {
    node.value = value;
  },
};

const LIBRARIES = {
  async lazy() {
    const { signal, lazy, effect } = await import("lazy-signals");
    function invalidatable(compute) {
      const node = lazy(compute);
      return { node, invalidate: () => node.invalidate() };
    }
    return { signal, derive: lazy, effect, ...valueAccess, invalidatable };
  },
  async "signals-core"() {
    const { signal, computed, effect } = await import("@preact/signals-core");
    return { signal, derive: computed, effect, ...valueAccess };
  },
  async vue() {
    const { shallowRef, computed, effect } = await import("vue");
    return { signal: shallowRef, derive: computed, effect, ...valueAccess };
  },
  async mobx() {
    const { observable, computed, autorun } = await import("mobx");
    return {
      signal: (value) => observable.box(value),
      // Without keepAlive, MobX caches nothing that is unwatched.
      derive: (compute) => computed(compute, { keepAlive: true }),
      effect: autorun,
      read: (node) => node.get(),
      write: (node, value) => node.set(value),
    };
  },
  async "alien-signals"() {
    const { signal, computed, effect } = await import("alien-signals");
    return { signal, derive: computed, effect, read: (node) => node(), write: (node, value) => node(value) };
  },
};

export async function loadLibrary(name) {
  const library = await LIBRARIES[name]();
  return { invalidatable: withVersionSignal(library), ...library };
}
