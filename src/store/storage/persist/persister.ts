import { attempt } from "../../../errors.js";
import { isPlainSignal, write } from "../../../graph/index.js";
import { durableCallsOf } from "../../../mutation/durable-calls.js";
import { isRecord } from "../../../tracked/syncing/saved.js";
import type { Archive } from "./archive.js";
import { watchChanges } from "./changes.js";
import { Drafts } from "./drafts.js";
import { OtherTabs } from "./other-tabs.js";
import { Outbox } from "./outbox.js";
import { runSteps, type Steps } from "./steps.js";
import { Values } from "./values.js";

/** One call of `persist`. It joins the three kinds of entry: values, drafts and calls. */
export class Persister {
  readonly _values: Values;
  readonly _drafts: Drafts;
  readonly _outbox: Outbox;
  readonly _otherTabs: OtherTabs;
  readonly _stops: (() => void)[] = [];

  constructor(readonly _archive: Archive) {
    this._values = new Values(_archive);
    this._drafts = new Drafts(_archive);
    this._otherTabs = new OtherTabs(_archive, (queue) => runSteps(this._outbox._adopt([queue])));
    this._outbox = new Outbox(_archive, this._otherTabs);
    _archive._backend._onStall.add((error) => {
      _archive._writer._onStall(error);
      this._outbox._open();
    });
  }

  _start(): void {
    const things = this._archive._selection._things;
    if ([...things.values()].some(durableCallsOf)) this._otherTabs._start();
    for (const [path, thing] of things) {
      const calls = durableCallsOf(thing);
      if (calls) write(() => this._outbox._attach(path, calls));
      this._stops.push(
        watchChanges(thing, {
          _onValue: (member, args) => this._values._onChange(member, path, args),
          _onRecord: (record, args, change) => this._drafts._onChange(record, path, args, change),
        }),
      );
    }
    this._watchPage();
  }

  _watchPage(): void {
    const { _writer: writer, _locks: locks } = this._archive;
    const { document: page, window: view } = globalThis as Partial<typeof globalThis>;
    const onEvent = ({ type }: Event): void => {
      locks._isLeaving = false;
      if (type === "pagehide") locks._handOver();
      writer._isUrgent = type === "pagehide" || page?.visibilityState === "hidden";
      if (type !== "pageshow") this._writeAll(true);
    };
    const listenTo = (method: "addEventListener" | "removeEventListener"): void => {
      page?.[method]("visibilitychange", onEvent);
      for (const type of ["pagehide", "pageshow"]) view?.[method]?.(type, onEvent);
    };
    listenTo("addEventListener");
    this._stops.push(() => listenTo("removeEventListener"));
  }

  _writeAll(isUrgent: boolean): void {
    this._values._scheduleHeldBack();
    this._archive._writer._writeAll(isUrgent);
  }

  /** Signals come first, since a family's `create` may read them. Then what cannot be loaded again, and then the rest. */
  *_restore(): Steps {
    const { _archive: archive, _drafts: drafts, _outbox: outbox } = this;
    const things = archive._selection._things;
    const names = (yield* archive._backend._names(archive._prefix)) ?? [];
    const groups = { signals: [] as string[], drafts: [] as string[], queues: [] as string[], others: [] as string[] };
    for (const name of names) {
      const [draftPath, queue] = [drafts._pathIn(name), outbox._queueIn(name)];
      const thing = things.get(name.slice(archive._prefix.length).replace(/^(".*?"|[^:]*):/, ""));
      if (draftPath !== undefined) {
        if (things.has(draftPath)) groups.drafts.push(name);
      } else if (queue) groups.queues.push(queue);
      else if (isRecord(thing)) groups.drafts.push(name);
      else (thing && isPlainSignal(thing) ? groups.signals : groups.others).push(name);
    }
    try {
      yield* this._values._restore(groups.signals);
      yield* drafts._restore(groups.drafts);
      yield* outbox._adopt(groups.queues, names);
    } finally {
      outbox._open();
    }
    yield* drafts._restore(yield* this._values._restore(groups.others));
    drafts._takePostponed();
  }

  async _flush(): Promise<void> {
    // An event may be on its way.
    await undefined;
    this._writeAll(false);
    await this._archive._backend._orStall(this._archive._writer._finish());
  }

  /** Resolves once it has let go of its locks. */
  _stop(): Promise<void> {
    const archive = this._archive;
    archive._isStopped = true;
    for (const stop of this._stops) stop();
    this._otherTabs._stop();
    this._writeAll(true);
    archive._writer._stop();
    attempt(() => this._outbox._stop());
    return archive._backend._orStall(archive._writer._finish()).then(() => this._drafts._letGo());
  }
}
