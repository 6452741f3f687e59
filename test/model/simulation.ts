// Drives the library and the model with the same random steps, and compares them after each.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import {
  batch,
  computed,
  effect,
  invalidateTags,
  LazyTimer,
  lazy,
  lazyAsync,
  listen,
  ManualClock,
  signal,
} from "lazy-signals";
import { createHostClock } from "../support/clocks.ts";
import { createRandom } from "../support/random.ts";
import { derive, FAILED, fails, isLazy, Model } from "./model.ts";

function randomSpecs(random, seed) {
  const specs = [{ kind: "signal" }, { kind: "signal" }, { kind: "timer" }, { kind: random.pick(["signal", "timer"]) }];
  const isBare = random.oneIn(3);
  for (let count = 3 + random.below(8); count > 0; count--) {
    const kind = random.pick(["computed", "lazy", "lazy", isBare ? "computed" : "async"]);
    const inputs = Array.from({ length: 1 + random.below(3) }, () => random.below(specs.length));
    const options = {
      tags: random.oneIn(3) ? [`${seed}:${random.below(2)}`] : undefined,
      ttl: random.oneIn(4) ? 1 + random.below(6) : undefined,
    };
    const mayFail = kind === "lazy" && random.oneIn(4);
    specs.push({
      kind,
      inputs,
      modulus: 2 + random.below(3),
      mayFail,
      ...(kind === "computed" || isBare ? {} : options),
    });
  }
  return specs;
}

function buildGraph(specs, clock) {
  const nodes = [];
  function read(index) {
    try {
      const { value } = nodes[index].source;
      return typeof value === "boolean" ? +value : value;
    } catch (error) {
      if (error !== FAILED) throw error;
      return FAILED;
    }
  }
  for (const spec of specs) {
    const node = { runs: 0, readers: [] };
    const run = () => {
      node.runs++;
      const value = derive(spec, read);
      if (fails(spec, value)) throw FAILED;
      return value;
    };
    const load = ({ signal }) => {
      const value = run();
      return new Promise((resolve, reject) => {
        node.load = { signal, resolve: () => resolve(value), reject };
      });
    };
    // A lazy with no options takes a path of its own.
    const options = spec.tags || spec.ttl ? { tags: spec.tags, ttl: spec.ttl, clock } : undefined;
    node.source = {
      signal: () => signal(0),
      timer: () => LazyTimer.initializeUnraised({ clock }),
      computed: () => computed(run),
      lazy: () => lazy(run, options),
      async: () => lazyAsync(load, options),
    }[spec.kind]();
    nodes.push(node);
  }
  return { nodes, read };
}

async function flushMicrotasks() {
  for (let turn = 0; turn < 6; turn++) await undefined;
}

export async function simulate(seed, steps) {
  const random = createRandom(seed);
  const specs = randomSpecs(random, seed);
  const manual = new ManualClock();
  const time = random.oneIn(2) ? createHostClock() : { clock: manual, advance: (ms) => manual.advance(ms) };
  const { nodes, read } = buildGraph(specs, time.clock);
  const model = new Model(specs);
  const history = [];

  /** Runs `step` on a random node that matches, if there is one. */
  const on = (label, matches, step) => () => {
    const index = random.pick([...specs.keys()].filter((each) => matches(model.nodes[each], nodes[each])));
    if (index === undefined) return;
    history.push(`${label} ${index}`);
    step(nodes[index], model.nodes[index], index);
  };
  const planned = [];
  const written = new Set();
  const isDerived = (node) => node.inputs;
  const hasCurrentInputs = (node) => [...node.seen.keys()].every((input) => !model.isPending(input, true));

  // signals-core forgets a write that is undone in its batch, but only for watchers, so each signal gets one.
  const write = on(
    "write",
    (node) => node.kind === "signal" && !written.has(node),
    ({ source }, node) => {
      written.add(node);
      model.write(node, random.below(4));
      source.value = node.value;
    },
  );
  const readOne = on("read", isDerived, (_, __, index) => strictEqual(read(index), model.read(index)));
  const change = (method, matches = isLazy) =>
    on(method, matches, ({ source }, node) => {
      const value = random.below(3);
      source[method](value);
      model[method](node, value);
    });
  const setDeadline = on(
    "deadline",
    (node) => node.kind === "timer",
    ({ source }, node) => {
      const duration = random.below(6);
      source.reset(duration);
      model.setDeadline(node, model.now + duration);
    },
  );
  const changes = [
    ...[write, write, write, readOne, readOne, readOne],
    ...[change("invalidate"), change("reset"), change("set", (node) => isLazy(node) && hasCurrentInputs(node))],
    change("override", (node) => isLazy(node) && random.oneIn(8)),
    setDeadline,
    on(
      "tag",
      (node) => node.tags,
      (_, { tags: [tag] }) => {
        invalidateTags(tag);
        for (const node of model.nodes) if (node.tags?.includes(tag)) model.invalidate(node);
      },
    ),
  ];

  const settle = on(
    "settle",
    (node) => node.load,
    ({ load }, node) => {
      const succeeds = !random.oneIn(5);
      if (succeeds) load.resolve();
      else load.reject(new Error("refused"));
      model.finish(node, succeeds, node.load.value);
    },
  );
  function advance(duration) {
    history.push(`advance ${duration}`);
    time.advance(duration);
    for (let tick = 0; tick < duration; tick++) model.tick();
  }
  const others = [
    ...[settle, settle, settle],
    () => {
      history.push("batch");
      batch(() => {
        for (let count = 2 + random.below(3); count > 0; count--) {
          random.pick(changes)();
          model.markStale();
        }
      });
      history.push("end");
    },
    () => advance(1 + random.below(4)),
    // With no write in between, nothing but the clock can tell an unwatched computed to look again.
    on("wait for", isDerived, (_, __, index) => {
      const readIt = () => strictEqual(read(index), model.read(index));
      planned.push(setDeadline, setDeadline, readIt, () => advance(5), readIt);
    }),
    on(
      "watch",
      (node) => isDerived(node) && random.oneIn(6),
      (real, node, index) => {
        node.readers++;
        real.readers.push(
          effect(() => {
            real.shown = read(index);
          }),
        );
      },
    ),
    on(
      "unwatch",
      (node) => node.readers,
      (real, node) => {
        node.readers--;
        real.readers.pop()();
      },
    ),
    on(
      "listen",
      (node) => isLazy(node) || node.kind === "timer",
      (real, node) => {
        real.stopListening?.();
        real.events = [];
        real.stopListening = real.stopListening ? undefined : listen(real.source, ({ type }) => real.events.push(type));
        node.events = [];
        real.isExact = false;
      },
    ),
    on("watch state", isLazy, (real) => {
      real.stopWatchingState?.();
      real.stopWatchingState = real.stopWatchingState
        ? undefined
        : effect(() => {
            real.shownState = real.source.state;
          });
    }),
  ];

  function compare(real, node, index) {
    strictEqual(real.runs, node.runs, `runs of ${index}`);
    if (node.readers) strictEqual(real.shown, model.read(index), `what the reader of ${index} shows`);
    // A lazy remembers that it was stale only if someone noticed. A listener notices everything from when it is fresh.
    if (real.stopListening && real.isExact) deepStrictEqual(real.events, node.events, `events of ${index}`);
    real.isExact ||= !node.touched;
    real.events = [];
    node.events = [];
    if (!isLazy(node) || !(real.stopListening || real.stopWatchingState || random.oneIn(8))) return;
    const { state, cached, isLoading } = real.source;
    const allowed = [
      model.state(node, true),
      ...(real.stopListening && real.isExact ? [] : [model.state(node, false)]),
    ];
    ok(allowed.includes(state), `state of ${index} is ${state}, not ${allowed}`);
    strictEqual(cached, node.value, `cached of ${index}`);
    if (real.stopWatchingState) strictEqual(real.shownState, state, `watched state of ${index}`);
    if (node.kind === "async") strictEqual(isLoading, !!node.load, `isLoading of ${index}`);
  }

  // Each run leaves some steps out. With all of them, something is soon watching, and hides the faults of the unwatched.
  const someOthers = others.filter((step) => step === settle || !random.oneIn(3));

  try {
    for (let step = 0; step < steps && !model.isSparing; step++) {
      written.clear();
      (planned.shift() ?? random.pick(random.oneIn(2) ? changes : someOthers))();
      model.endBatch();
      await flushMicrotasks();
      for (const [index, node] of model.nodes.entries()) {
        if (!node.load || !nodes[index].load?.signal.aborted || nodes[index].runs !== node.runs) continue;
        ok(!model.isRead(node), `the load of ${index} was aborted under a reader`);
        model.abandon(node);
      }
      model.markStale();
      for (const [index, real] of nodes.entries()) compare(real, model.nodes[index], index);
    }
  } catch (error) {
    const graph = specs.map((spec, index) => `${index}: ${JSON.stringify(spec)}`).join("\n");
    error.message += `\nseed ${seed}\n${graph}\n${history.slice(-25).join(", ")}`;
    throw error;
  } finally {
    for (const real of nodes)
      for (const stop of [...real.readers, real.stopListening, real.stopWatchingState]) stop?.();
  }
}
