/** The longest run of items, not necessarily adjacent, whose ranks rise. The others are the ones that were moved. */
function longestRising<T>(items: T[], rankOf: (item: T) => number): Set<T> {
  const ends: T[] = [];
  const previous = new Map<T, T | undefined>();
  for (const item of items) {
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (rankOf(ends[middle] as T) < rankOf(item)) low = middle + 1;
      else high = middle;
    }
    previous.set(item, ends[low - 1]);
    ends[low] = item;
  }
  const run = new Set<T>();
  for (let item = ends.at(-1); item; item = previous.get(item)) run.add(item);
  return run;
}

/** Their order, with each row that I added or moved after the row that it follows in mine. */
export function mergeOrder<T extends { _baseIndex?: number }>(mine: T[], theirs: T[]): T[] {
  const [inMine, inTheirs] = [new Set(mine), new Set(theirs)];
  const common = mine.filter((row) => inTheirs.has(row) && row._baseIndex !== undefined);
  const unmoved = longestRising(common, (row) => row._baseIndex as number);
  const first: T[] = [];
  const followers = new Map<T, T[]>();
  let group = first;
  for (const row of mine) {
    if (unmoved.has(row)) {
      group = [];
      followers.set(row, group);
    }
    group.push(row);
  }
  return first.concat(theirs.flatMap((row) => followers.get(row) ?? (inMine.has(row) ? [] : [row])));
}
