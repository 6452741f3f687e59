// The signals, lazies, timers and records that a scenario has made, and what is known of them without reading any.
import * as library from "lazy-signals";
import { type Dependency, dependenciesOf, effect, inspect, type Lazy, type Signal } from "lazy-signals";
import type { History } from "./describe.js";
import { describeProblem } from "./execute.js";
import type { Host } from "./host.js";
import type { Timeline } from "./timeline.js";

type AnyFamily = library.Family<(...args: never[]) => Lazy<unknown>>;

/** More than this is no longer a picture. */
export const MOST_NODES = 40;

export interface Facts extends History {
  readonly id: number;
  stopWatching?: () => void;
  /** What it read in its last run that read anything, so that a reset does not scatter the picture. */
  remembered: Dependency[];
}

export class Nodes {
  private readonly made = new Set<Dependency>();
  private readonly families: AnyFamily[] = [];
  private readonly facts = new WeakMap<object, Facts>();
  private lastId = 0;
  private isMakingMember = false;

  constructor(
    private readonly host: Host,
    private readonly timeline: Timeline,
  ) {
    const stop = inspect((event) => {
      const { type, source } = event;
      if (event.type === "failed") this.factsOf(source).error = event.error;
      // Such a loader is stopped by the library, and its card may be out of view.
      if (event.type === "failed" && (event.error as Error | undefined)?.message === "Cycle detected")
        host.report(`"${source.name}" is in a loop: it writes a signal that it reads. ${describeProblem(event.error)}`);
      const isRun = "isLoading" in source ? type === "loading" : type === "computed" || type === "failed";
      if (isRun) this.factsOf(source).runs++;
      host.changes.next();
    });
    host.lifetime.add(stop);
  }

  /** Puts a lazy, timer or record in the graph and on the timeline. */
  readonly add = <Node extends library.Listenable<object> & Dependency>(node: Node): Node => {
    if (this.admit(node)) this.timeline.followEvents(node);
    return node;
  };

  readonly addSignal = (signal: Signal<unknown>): Signal<unknown> => {
    if (this.admit(signal)) {
      this.timeline.followWrites(signal);
      this.host.lifetime.add(signal.subscribe(() => this.host.changes.next()));
    }
    return signal;
  };

  readonly computed: typeof library.computed = (compute, options) => {
    const node: library.ReadonlySignal<ReturnType<typeof compute>> = library.computed(() => {
      this.factsOf(node).runs++;
      this.host.changes.next();
      return compute();
    }, options);
    this.admit(node as Dependency);
    return node;
  };

  // A listener on a member would count as use and keep it from eviction, so members are followed through their family.
  readonly family = (create: (...args: never[]) => Lazy<unknown>, options?: object): AnyFamily => {
    const family = library.family((...args: never[]) => {
      const wasMakingMember = this.isMakingMember;
      this.isMakingMember = true;
      try {
        return create(...args);
      } finally {
        this.isMakingMember = wasMakingMember;
      }
    }, options);
    this.families.push(family);
    this.timeline.followEvents(family);
    return family;
  };

  factsOf(node: object): Facts {
    const facts = this.facts.get(node) ?? { id: ++this.lastId, runs: 0, remembered: [] };
    this.facts.set(node, facts);
    return facts;
  }

  /** Each node to draw, with what it depends on now. */
  list(): Map<Dependency, Dependency[]> {
    const members = this.families.flatMap((family) => family.entries().map(([, member]) => member));
    const reached = new Set([...this.made, ...members]);
    const graph = new Map<Dependency, Dependency[]>();
    for (const node of reached) {
      if (graph.size === MOST_NODES) break;
      const sources = "peek" in node ? dependenciesOf(node) : [];
      if (sources.length) this.factsOf(node).remembered = sources;
      for (const source of sources) reached.add(source);
      graph.set(node, sources);
    }
    return graph;
  }

  /** Adds or removes a reader, which keeps the lazy current. */
  toggleWatching(lazy: Lazy<unknown>): void {
    const { lifetime, report } = this.host;
    const facts = this.factsOf(lazy);
    facts.stopWatching?.();
    facts.stopWatching = facts.stopWatching
      ? undefined
      : effect(() => {
          try {
            lazy.value;
          } catch (error) {
            report(error);
          }
        });
    lifetime.add(facts.stopWatching);
  }

  private admit(node: Dependency): boolean {
    const isNew = !this.isMakingMember && !this.made.has(node) && this.made.size < MOST_NODES;
    if (isNew) this.made.add(node);
    return isNew;
  }
}
