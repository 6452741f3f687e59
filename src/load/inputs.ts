// A load's inputs: what its loader read through `.value`, and the inputs of the lazies that it awaited. A value is the
// answer to those inputs and to no others, so they are remembered with it.
import { identities, lastValueOf, roleOf, type Source, sourcesOf, versionOf } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import type { ReadonlySignal } from "../peer.js";
import { computed } from "../signals.js";

interface Seen {
  readonly _source: Source;
  readonly _version: number;
  readonly _value: unknown;
}

/** An async lazy, as one that awaited it sees it. */
export interface HasInputs {
  _knownInputs(): Inputs | undefined;
}

function differs({ _source: source, _version: version, _value: value }: Seen): boolean {
  try {
    const present = source.value;
    // The source of a record's field holds no value, so there only the version can tell.
    return versionOf(source) !== version && (!!roleOf(source)?._subject || !Object.is(present, value));
  } catch {
    // The loader will meet this error itself.
    return versionOf(source) !== version;
  }
}

export class Inputs {
  _seen: Seen[] | undefined = undefined;
  _awaited: Inputs[] | undefined = undefined;
  _changed: ReadonlySignal<boolean> | undefined = undefined;

  /** `_areForeign` stands for inputs that a server had, and this page has not. */
  constructor(readonly _areForeign = false) {}

  /** Remembers the sources as they are now. Tags, expiry and properties such as `state` are no inputs. */
  _add(sources: readonly Source[]): void {
    for (const source of sources) {
      const role = roleOf(source);
      if (role?._isRelay) {
        const awaited = ((role._behind as LazyNode<unknown>)._runner as unknown as HasInputs)._knownInputs();
        if (!awaited) continue;
        this._awaited ??= [];
        this._awaited.push(awaited);
      } else if (!role?._reason && !role?._behind) {
        this._seen ??= [];
        this._seen.push({ _source: source, _version: versionOf(source), _value: lastValueOf(source) });
      }
    }
  }

  /** Whether one has another value now. It reads them in order, and none after the first that has. */
  _differ(): boolean {
    // A set visits what is added to it during the loop. A long chain of loads would overflow a recursion.
    const all = new Set<Inputs>([this]);
    for (const inputs of all) {
      if (inputs._areForeign || inputs._seen?.some(differs)) return true;
      for (const awaited of inputs._awaited ?? []) all.add(awaited);
    }
    return false;
  }

  /** As `_differ`, for a reader that should wake only when the answer changes. `handle` is the lazy that it reads. */
  _trackDiffer(handle: object): boolean {
    if (!this._changed) {
      this._changed = computed(() => this._differ());
      identities.set(this._changed, { _subject: handle });
    }
    return this._changed.value;
  }
}

/** The inputs of a node that is up to date, if it has any. */
export function inputsOf(node: Source): Inputs | undefined {
  const inputs = new Inputs();
  inputs._add(sourcesOf(node));
  return (inputs._seen ?? inputs._awaited) && inputs;
}
