// A ring of entries from least to most recently used. Every step is O(1), and none allocates.

export interface Recent {
  _older?: Recent | undefined;
  _newer?: Recent | undefined;
}

export class Recency<Entry extends Recent> implements Recent {
  _older: Recent = this;
  _newer: Recent = this;
  _size = 0;

  _oldest(): Entry {
    return this._newer as Entry;
  }

  /** Adds the entry, or moves it, to the most recent end. */
  _use(entry: Entry): void {
    this._remove(entry);
    entry._older = this._older;
    entry._newer = this;
    this._older = this._older._newer = entry;
    this._size++;
  }

  _remove(entry: Entry): void {
    const { _older: older, _newer: newer } = entry;
    if (!older || !newer) return;
    older._newer = newer;
    newer._older = older;
    entry._older = entry._newer = undefined;
    this._size--;
  }
}
