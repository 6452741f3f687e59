// Makes Vue follow a record's live objects by itself, wherever they are read: in a child that was given a row, say.
import type { LiveObserver } from "lazy-signals";
import * as Vue from "vue";

const refs = new WeakMap<object, Map<string | symbol, Vue.ShallowRef<undefined>>>();

export const vueObserver: LiveObserver = {
  read(object, key) {
    const byKey = refs.get(object) ?? new Map();
    const ref = byKey.get(key) ?? Vue.shallowRef();
    refs.set(object, byKey.set(key, ref));
    ref.value;
  },
  changed(object, key) {
    const ref = refs.get(object)?.get(key);
    if (!ref) return;
    // Whoever reads the key again gets a new one. So a dictionary keeps none for the keys that it has lost.
    refs.get(object)?.delete(key);
    Vue.triggerRef(ref);
  },
};
