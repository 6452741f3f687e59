import { fire } from "./announce.js";
import { CustomSource, type SourceRole } from "./custom-source.js";
import type { Derived } from "./derived.js";
import { handleOf } from "./handle.js";
import { Core, Edge, Flag, LinkVersion, type Source } from "./internals.js";
import { linksFrom } from "./links.js";
import { keepReaderCurrent } from "./polling.js";
import { Watcher } from "./watcher.js";

function refreshBehind(source: CustomSource<never>, selfPolling?: boolean): boolean {
  (source._role._behind as Source)[Core.refresh](true);
  if (!selfPolling) keepReaderCurrent(source, false);
  // A node that is running cannot be refreshed, but its relay has not changed for that. Saying that it had would restart
  // the other members of a ring for ever, before the ring could be found.
  return true;
}

/**
 * A source that is stale whenever its node is, and refreshes that node, but changes only when it is told to. It is for
 * readers that wait for the node's next value: the arrival of that value must not outdate them.
 */
export class Relay implements SourceRole {
  readonly _source: CustomSource = new CustomSource(this);
  readonly _isRelay = true;
  readonly _subject: object;
  _watcher: Watcher | undefined = undefined;

  constructor(readonly _behind: Derived<unknown>) {
    this._subject = handleOf(_behind);
    this._source[Core.flags] |= Flag.volatile;
    this._source._onRefresh = refreshBehind;
  }

  _onWatched(isWatched: boolean): void {
    if (isWatched) {
      this._watcher = new Watcher(() => this._notifyTargets(), false, this._source);
      this._watcher._watch(this._behind);
    } else {
      this._watcher?._stop();
      this._watcher = undefined;
    }
  }

  _notifyTargets(): void {
    for (let link = this._source[Core.targets]; link; link = link[Edge.nextTarget]) link[Edge.target][Core.notify]();
  }

  /** Makes the running reader depend on it, as it is once `refresh` has brought the node up to date. */
  _read(refresh: () => void): void {
    const source = this._source;
    const before = source[Core.activeLink];
    const wasUnused = before?.[Edge.version] === LinkVersion.unused;
    source._track();
    const link = source[Core.activeLink];
    this._behind[Core.flags] |= Flag.wasTracked;
    refresh();
    if (link && (link !== before || wasUnused)) link[Edge.version] = source[Core.version];
    keepReaderCurrent(source, true);
  }

  /** Changes it and tells nobody. That is for a node that is stale or about to be published, so its targets hear anyway. */
  _changeQuietly(): void {
    this._source[Core.version]++;
  }

  /** Changes it and tells its targets, except the readers in `except`, which stay current. */
  _change(except: Iterable<object> = []): void {
    const source = this._source;
    for (const reader of except) {
      for (const link of linksFrom((reader as Source)[Core.sources])) {
        if (link[Edge.source] === source && link[Edge.version] === source[Core.version]) link[Edge.version]++;
      }
    }
    fire(source);
  }
}
