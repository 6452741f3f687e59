import { attempt } from "../../../errors.js";
import { isFamily } from "../../../family/family.js";
import { hasSubscribers, type Source } from "../../../graph/index.js";
import type { Sent } from "../../../load/first-render.js";
import type { AsyncHandle } from "../../../load/handle.js";
import { isResource } from "../../../load/resource.js";
import type { TagScope } from "../../../tags/scope.js";
import { wallTime } from "../../../time/wall-time.js";
import { isRecord, sourcesOfRecord } from "../../../tracked/syncing/saved.js";
import { isClosed } from "../../closing.js";
import type { Thing } from "../../walk.js";
import { type Dependency, type EmptyEntry, type Entry, findThing, type LoadEntry, thingAt } from "../entries.js";
import { findWinner, holdsSameValue, keepPagesValue, putTextsValue, toSent } from "./loads.js";
import { dependenciesIn, indexOf, upstreamFirst } from "./order.js";
import { hasSettingOf, putSetting, type SettingEntry, takesSetting } from "./settings.js";

/** What a store's text holds. The field names are part of the format. */
export interface StoreText {
  at: number;
  entries: Entry[];
  empty?: EmptyEntry[];
}

/** How one entry has fared. */
interface Fate {
  readonly _thing: Thing;
  /** Whether the thing holds the entry's value, or will once it is applied. */
  readonly _agrees: boolean;
  readonly _hasOtherInputs?: boolean;
  readonly _goesIn: boolean;
  readonly _apply: () => void;
}

/** One text on its way into one store. */
export class Hydration {
  readonly _fates: (Fate | undefined)[] = [];
  /** The indexes of the entries that are not applied yet, upstream first. */
  _left: number[];
  /** The signals and records that some value in the text depends on. */
  _inputs: Set<number | undefined> | undefined;
  /** What the text says of each thing. It is kept only for a framework's boundary. */
  _sent: Map<object, Sent> | undefined;
  /** The things whose values would go in, and have been left for later. */
  readonly _waiting = new Set<object>();

  constructor(
    readonly _things: Map<string, Thing>,
    readonly _text: StoreText,
  ) {
    this._left = upstreamFirst(_text.entries);
  }

  /** With `sparesScreen`, it leaves for later what is on a screen, and what depends on that. Must be called in a write. */
  _apply(sparesScreen: boolean): void {
    const transit = Math.max(wallTime() - this._text.at, 0);
    const left = new Set<number | undefined>();
    this._waiting.clear();
    for (const index of this._left) {
      attempt(() => {
        const entry = this._text.entries[index] as Entry;
        const thing = findThing(this._things, entry);
        if (!thing || isClosed(thing)) return;
        const fate =
          "loads" in entry
            ? this._judgeLoad(thing as AsyncHandle<unknown>, entry, transit)
            : this._judgeSetting(thing, entry, index);
        this._fates[index] = fate;
        const waits = sparesScreen && (isOnScreen(thing) || dependenciesIn(entry).some((on) => left.has(indexOf(on))));
        if (!waits) return fate._apply();
        left.add(index);
        if (fate._goesIn) this._waiting.add(thing);
      });
    }
    this._left = [...left] as number[];
    for (const entry of this._text.empty?.splice(0) ?? []) attempt(() => this._noteEmpty(entry));
  }

  _judgeSetting(thing: Thing, entry: SettingEntry, index: number): Fate {
    const { at, entries } = this._text;
    if (entry.isUnchanged) this._inputs ??= new Set(entries.flatMap(dependenciesIn).map(indexOf));
    const isMeant = !entry.isUnchanged || !!this._inputs?.has(index);
    const goesIn = takesSetting(thing, at, isMeant);
    if (isMeant) this._sent?.set(thing, { _at: at, _held: { _value: entry.value } });
    const apply = (): unknown => goesIn && putSetting(thing, entry, at, isMeant);
    return { _thing: thing, _agrees: goesIn || hasSettingOf(thing, entry), _goesIn: goesIn, _apply: apply };
  }

  _judgeLoad(lazy: AsyncHandle<unknown>, entry: LoadEntry, transit: number): Fate {
    const { at } = this._text;
    const hasOtherInputs = entry.loads.some((load) => load.dependencies?.some((on) => this._isOtherInput(on)));
    const arrival = {
      _lazy: lazy,
      _entry: entry,
      _at: at,
      _transit: transit,
      _hasOtherInputs: hasOtherInputs,
      _isHeld: holdsSameValue(lazy, entry),
    };
    const winner = findWinner(arrival);
    const goesIn = winner === "text" && !hasOtherInputs;
    this._noteSent(lazy, toSent(entry, at));
    const apply = (): void => {
      if (winner === "page") keepPagesValue(arrival);
      if (winner !== "text") return;
      const itsFamily = this._things.get(entry.path);
      const tags = lazy._tagScope();
      const sources = entry.loads.map(
        (load) => load.dependencies?.flatMap((on) => this._sourcesFor(on, tags)) ?? [undefined],
      );
      putTextsValue(arrival, sources, isFamily(itsFamily) ? itsFamily._madeAt : Infinity);
    };
    const agrees = goesIn || arrival._isHeld;
    return { _thing: lazy, _agrees: agrees, _hasOtherInputs: hasOtherInputs, _goesIn: goesIn, _apply: apply };
  }

  /** A lazy that was awaited is no input itself, but its inputs are. */
  _isOtherInput(on: Dependency): boolean {
    const fate = this._fates[indexOf(on) ?? -1];
    return !!fate && (!!fate._hasOtherInputs || (!fate._agrees && !Array.isArray(on)));
  }

  /** Undefined if it is not here, holds another value, or is stale. */
  _sourcesFor(on: Dependency, tags: TagScope): Source | Source[] | undefined {
    if (typeof on === "string") return tags._sourceOf(on);
    const fate = this._fates[indexOf(on) as number];
    const thing = fate?._agrees ? fate._thing : undefined;
    if (isRecord(thing)) return sourcesOfRecord(thing);
    if (!isResource(thing)) return thing as Source | undefined;
    const lazy = thing as AsyncHandle<unknown>;
    if (lazy.state !== "fresh") return undefined;
    return Array.isArray(on) ? lazy._answerSource() : lazy._node;
  }

  _noteEmpty(entry: EmptyEntry): void {
    const thing = thingAt(this._things, entry);
    if (!isResource(thing)) return;
    const lazy = thing as AsyncHandle<unknown>;
    const sent = { _at: this._text.at, _hasFailed: entry.status === "failed" };
    // A server that has not asked for it says nothing against one that has.
    if (entry.status !== "idle") this._noteSent(lazy, sent);
    else lazy._sent ??= sent;
  }

  _noteSent(lazy: AsyncHandle<unknown>, sent: Sent): void {
    this._sent?.set(lazy, sent);
    if (sent._at >= (lazy._sent?._at ?? -Infinity)) lazy._sent = sent;
  }
}

function isOnScreen(thing: Thing): boolean {
  if (isResource(thing)) return (thing as AsyncHandle<unknown>)._isOnScreen();
  return isRecord(thing) || hasSubscribers(thing as Source);
}
