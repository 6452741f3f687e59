/** The end of a run of rows, and the run before that. */
interface Run<T> {
  readonly _last: T;
  /** Where the base has that row. */
  readonly _rank: number;
  readonly _rest: Run<T> | undefined;
}

/** The longest run of `rows`, not necessarily adjacent, that is in the order of `base`. The others were moved. */
function findUnmoved<T>(base: T[], rows: T[]): Run<T> | undefined {
  const ranks = new Map(base.map((row, index) => [row, index]));
  /** For each length, the run of that length that ends lowest. */
  const runs: Run<T>[] = [];
  for (const row of rows) {
    const rank = ranks.get(row);
    if (rank === undefined) continue;
    let low = 0;
    for (let high = runs.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((runs[middle] as Run<T>)._rank < rank) low = middle + 1;
      else high = middle;
    }
    runs[low] = { _last: row, _rank: rank, _rest: runs[low - 1] };
  }
  return runs.at(-1);
}

/** Their order, with each row that I added or moved after the row that it follows in mine. */
export function mergeOrder<T>(base: T[], mine: T[], theirs: T[]): T[] {
  const inTheirs = new Set(theirs);
  const common = mine.filter((row) => inTheirs.has(row));
  /** What takes the place of each of my rows in their order: nothing if I moved it, else itself and those after it. */
  const groups = new Map(mine.map((row): [T, T[] | undefined] => [row, undefined]));
  for (let run = findUnmoved(base, common); run; run = run._rest) groups.set(run._last, []);
  const first: T[] = [];
  let group = first;
  for (const row of mine) {
    group = groups.get(row) ?? group;
    group.push(row);
  }
  return first.concat(theirs.flatMap((row) => (groups.has(row) ? (groups.get(row) ?? []) : [row])));
}
