import { computed, effect, lazy, signal } from "lazy-signals";
import { ui } from "playground";

const WORDS = [
  "signal",
  "sigma",
  "silent",
  "simple",
  "stale",
  "state",
];
const query = signal("", { name: "query" });

// Imagine that this is expensive.
const search = () =>
  WORDS.filter((word) => word.startsWith(query.value));

// The only way to hear that a computed changed is to run it.
const eagerHits = computed(search, { name: "eagerHits" });
effect(() => void eagerHits.value);

// A lazy can be asked.
const lazyHits = lazy(search, { name: "lazyHits" });
lazyHits.value;

ui.input("Search", query);
ui.output("Lazy results", () => lazyHits.state);
