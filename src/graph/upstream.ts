import { roleOf } from "./custom-source.js";
import { Derived } from "./derived.js";
import { Core, type Source } from "./internals.js";
import { sourcesOf } from "./links.js";

interface Seen {
  readonly _version: number;
  readonly _sources: Source[];
  /** Undefined for anything but a `Derived`. */
  readonly _replacements: number | undefined;
}

// A relay changes with its node's sources, long before that node's own version does.
const nodeBehind = (source: Source): Source => roleOf(source)?._behind ?? source;

/** What is upstream of a node at one moment, to tell later whether more happened there than invalidations and time. */
export class UpstreamSnapshot {
  readonly _direct: Source[] = [];
  readonly _seen = new Map<Source, Seen>();

  /** `_countReplacements` gives a number that moves when a node is set or reset. */
  constructor(readonly _countReplacements: (node: Derived<unknown>) => number) {}

  _replacementsIn(node: Source): number | undefined {
    return node instanceof Derived ? this._countReplacements(node) : undefined;
  }

  _add(sources: Source[]): void {
    for (const source of sources) this._direct.push(source);
    const waiting = [...sources];
    for (const source of waiting) {
      if (this._seen.has(source)) continue;
      const node = nodeBehind(source);
      const above = sourcesOf(node);
      this._seen.set(source, {
        _version: source[Core.version],
        _sources: above,
        _replacements: this._replacementsIn(node),
      });
      for (const next of above) waiting.push(next);
    }
  }

  /** Whether a source differs because of a written signal, a `set`, an `override` or a `reset`. */
  _wasWritten(): boolean {
    const suspects = new Set(this._direct);
    for (const source of suspects) {
      const seen = this._seen.get(source) as Seen;
      const role = roleOf(source);
      if (seen._version === source[Core.version] || role?._reason || role?._changesByItself) continue;
      const replacements = this._replacementsIn(nodeBehind(source));
      const wasWritten = replacements === undefined ? !seen._sources.length : replacements !== seen._replacements;
      if (wasWritten) return true;
      for (const next of seen._sources) suspects.add(next);
    }
    return false;
  }
}
