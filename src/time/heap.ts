// A binary heap whose entries know their place, so that one can move or leave in O(log n).

export interface HeapEntry {
  _due: number;
  /** Breaks ties. */
  readonly _order: number;
  /** -1 outside the heap. */
  _index: number;
}

const isBefore = (a: HeapEntry | undefined, b: HeapEntry): boolean =>
  !!a && (a._due - b._due || a._order - b._order) < 0;

/** Adds the entry, or moves it to where its `_due` now belongs. */
export function place(heap: HeapEntry[], entry: HeapEntry): void {
  let index = entry._index < 0 ? heap.push(entry) - 1 : entry._index;
  for (;;) {
    let next = (index - 1) >> 1;
    if (!index || !isBefore(entry, heap[next] as HeapEntry)) {
      next = index * 2 + 1;
      if (isBefore(heap[next + 1], heap[next] as HeapEntry)) next++;
      if (!isBefore(heap[next], entry)) break;
    }
    const displaced = heap[next] as HeapEntry;
    heap[index] = displaced;
    displaced._index = index;
    heap[next] = entry;
    index = next;
  }
  heap[index] = entry;
  entry._index = index;
}

export function remove(heap: HeapEntry[], entry: HeapEntry): void {
  if (entry._index < 0) return;
  const last = heap.pop() as HeapEntry;
  if (last !== entry) {
    last._index = entry._index;
    place(heap, last);
  }
  entry._index = -1;
}
