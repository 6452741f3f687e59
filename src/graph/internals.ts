// The only module that knows the one-letter names in signals-core's published build.
// `layout.ts` checks each of them before anything depends on it.
import { Computed, Effect, Signal } from "../peer.js";

/** Members of a signal, a computed or an effect. */
export const enum Core {
  value = "v",
  version = "i",
  /** The link to the innermost running computed or effect that has read this signal. */
  activeLink = "n",
  targets = "t",
  sources = "s",
  callback = "x",
  /** The global version at which a computed was last known to be current. */
  checkedAt = "g",
  flags = "f",
  /** The batch in which a signal was last assigned. A computed is never assigned, so there the field is free for us. */
  writtenIn = "l",
  refresh = "h",
  subscribe = "S",
  unsubscribe = "U",
  notify = "N",
  nextEffect = "u",
  runEffect = "c",
  // biome-ignore lint/suspicious/noDuplicateEnumValues: an effect has no `subscribe`, and signals-core uses the letter for both
  startEffect = "S",
}

/** Members of a link, the edge from a source to a target that read it. */
export const enum Edge {
  source = "S",
  target = "t",
  /** The version of the source that the target saw. */
  version = "i",
  previousSource = "p",
  nextSource = "n",
  previousTarget = "e",
  nextTarget = "x",
}

export const enum LinkVersion {
  /** A running target marks its old links so, and drops those that still have the mark when it ends. */
  unused = -1,
}

/** signals-core owns the low bits and preserves the others. Ours start high, to leave it room. */
export const enum Flag {
  running = 1 << 0,
  /** Its targets were told of a change, and are not told again until this is cleared. */
  notified = 1 << 1,
  /** A source may have changed. Meaningful only with `tracking`. */
  outdated = 1 << 2,
  disposed = 1 << 3,
  threw = 1 << 4,
  /** Subscribed to its sources. */
  tracking = 1 << 5,

  /** A `Derived` or a `CustomSource`, and not a plain signal or computed. */
  ours = 1 << 8,
  /** Refreshing it runs no factory, so a question such as `state` may refresh it. */
  passive = 1 << 9,
  /** Depends on something that can change with no write, such as a clock or an outside store. */
  volatile = 1 << 10,
  /** Being refreshed for its own `value` getter, and not for a target's dependency check. */
  reading = 1 << 11,

  /** Known to be stale. It stays so until it is next read, so that the first cause is kept. */
  stale = 1 << 12,
  /** Must run, whatever its sources say. */
  forced = 1 << 13,
  hasValue = 1 << 14,
  /** A read throws. */
  failed = 1 << 15,
  overridden = 1 << 16,
  /** Its error is not cached and has been thrown once: the next read tries again. */
  retry = 1 << 17,
  /** Its value was stale from the start. Those who asked for it get it, and only a new read runs it again. */
  staleOnArrival = 1 << 18,
  /** Running again though nothing invalidated it, so its targets were not told. */
  repeating = 1 << 19,
  /** A target's dependency check repeated it, so that target's read of it must not repeat it again. */
  unread = 1 << 20,
  /** Something has depended on it, and may have to learn of a change through the global version. */
  wasTracked = 1 << 21,

  /** Every result has to go through `_finishRun`, or the node has a runner. */
  needsResultProcessing = 1 << 22,
  /** The subclass wants its `_onStale` and `_onChecked` to be called. */
  observed = 1 << 23,
  /** It is the outermost read, and that read has begun to poll. */
  polling = 1 << 24,

  /** Any of these takes a read off the cached path. */
  slowRead = running | outdated | volatile | stale | forced | failed,
  /** Any of these takes a check off the flat path. */
  unusual = running | volatile | failed | needsResultProcessing | observed,
  /** With any of these, being watched or recently checked does not make it current. */
  doubtful = outdated | stale | forced,
  /** Cleared as a check begins. */
  beforeCheck = notified | reading | outdated | polling,
  kind = ours | volatile,
  hasOutcome = hasValue | failed,
  needsWork = stale | forced,
  /** Cleared by any new outcome. */
  lastOutcome = failed | retry | staleOnArrival,
}

export interface Link {
  [Edge.source]: Source;
  [Edge.target]: Target;
  [Edge.version]: number;
  [Edge.previousSource]?: Link;
  [Edge.nextSource]?: Link;
  [Edge.previousTarget]?: Link;
  [Edge.nextTarget]?: Link;
}

/** A computed, an effect, or a watcher, which has no flags. Only a watcher is passed `duringRead`. */
export interface Target {
  [Core.flags]?: number;
  [Core.notify](duringRead?: boolean): void;
}

export interface Source<T = unknown> extends Signal<T> {
  [Core.value]: T;
  [Core.version]: number;
  [Core.activeLink]?: Link;
  [Core.targets]?: Link;
  [Core.sources]?: Link;
  [Core.writtenIn]: number;
  /** Missing on a plain signal, where every bit test then gives 0. */
  [Core.flags]: number;
  /**
   * False when a cycle blocks it. `selfPolling` says that the caller samples clocks itself and needs no host timer.
   * `now` is the global version at which the caller's own check began.
   */
  [Core.refresh](selfPolling?: boolean, now?: number): boolean;
  [Core.subscribe](link: Link): void;
  [Core.unsubscribe](link: Link): void;
}

export interface Computation<T = unknown> extends Source<T> {
  [Core.callback]: () => unknown;
  [Core.checkedAt]: number;
  [Core.notify](): void;
}

export interface EffectNode extends Target {
  [Core.flags]: number;
  [Core.sources]?: Link;
  [Core.nextEffect]?: EffectNode;
  [Core.runEffect](): void;
  /** Opens a batch and makes it the running reader. Returns a function that ends both. */
  [Core.startEffect](): () => void;
  dispose(): void;
}

/** `Signal`, `Computed` and `Effect`, typed with their internals. */
export const SourceNode = Signal as unknown as new <T>(value?: T) => Source<T>;
export const ComputedNode = Computed as unknown as new <T>(callback: () => unknown) => Computation<T>;
export const EffectNode = Effect as unknown as { new (callback: () => void): EffectNode; prototype: EffectNode };

/** A signal that is written only for the sake of the write. */
export const versionBumper = new SourceNode(false);

/** Makes every unwatched computed check its sources on its next read. Throws in a runaway loop of effects. */
export function moveGlobalVersion(): void {
  versionBumper.value = !versionBumper[Core.value];
}

export const versionReader = /* @__PURE__ */ new ComputedNode(() => {});

/** The number that signals-core moves on every write. It is private, but a refreshed computed records it. */
export function globalVersion(): number {
  versionReader[Core.refresh]();
  return versionReader[Core.checkedAt];
}

/** A signal that is only ever read, to see who links to it. */
const readerProbe = /* @__PURE__ */ new SourceNode();

/** The computed or effect that would depend on a signal that was read now. Asking adds no dependency. */
export function currentReader(): object | undefined {
  readerProbe.value;
  const link = readerProbe[Core.activeLink];
  // Under `untracked` the read has left the link of an earlier question as it was.
  if (!link || link[Edge.version] === LinkVersion.unused) return undefined;
  link[Edge.version] = LinkVersion.unused;
  return link[Edge.target];
}

/** It has the fields of signals-core's own links, in their order, so that its loops see one shape. */
export function createLink(source: Source, target: Target): Link {
  return {
    i: source[Core.version],
    S: source,
    p: undefined,
    n: undefined,
    t: target,
    e: undefined,
    x: undefined,
    r: undefined,
  } as Link;
}

/**
 * Returns a function that queues `callback` with the effects of the open batch, and tells whether no
 * other effect was waiting.
 */
export function createBatchJob(callback: () => void): () => boolean {
  // A link that never matches its source makes the job run whenever it is queued.
  const link = createLink(versionBumper, versionReader);
  link[Edge.version] = LinkVersion.unused;
  const job = { [Core.flags]: 0, [Core.nextEffect]: undefined, [Core.sources]: link, [Core.runEffect]: callback };
  const notifyEffect = EffectNode.prototype[Core.notify];
  return () => {
    notifyEffect.call(job);
    return !job[Core.nextEffect];
  };
}

/** Makes frameworks treat a subclass as they treat any signal. */
export function passAsSignal(subclass: { prototype: object }): void {
  // Preact renders a signal as text because it inherits an undefined `constructor`.
  delete (subclass.prototype as { constructor?: unknown }).constructor;
  // Vue puts no proxy around an object with a tag of its own.
  (subclass.prototype as Record<symbol, string>)[Symbol.toStringTag] = "Signal";
}
