// Work on a graph of derived values, written once for every library.
import { bytesEach, time } from "./measure.js";

function readAll(read, nodes) {
  let sum = 0;
  for (const node of nodes) sum += read(node);
  return sum;
}

function overOneSource({ signal, derive }, read, count) {
  const source = signal(1);
  return { source, nodes: Array.from({ length: count }, (_, index) => derive(() => read(source) + index)) };
}

function timeRounds(round, operationsEach) {
  return time((count) => {
    let sum = 0;
    for (let index = 0; index < count; index++) sum += round();
    return sum;
  }, operationsEach);
}

function writeThenRead(library, width) {
  const { read, write } = library;
  const { source, nodes } = overOneSource(library, read, width);
  let writes = 1;
  return timeRounds(() => {
    write(source, ++writes);
    return readAll(read, nodes);
  }, width);
}

async function bytes(library, count) {
  const { signal, derive, read } = library;
  const source = signal(1);
  const compute = () => read(source);
  return bytesEach(count, () => {
    const node = derive(compute);
    read(node);
    return node;
  });
}

function layered({ signal, derive, effect, read, write }, isWatched) {
  const sources = Array.from({ length: 10 }, (_, index) => signal(index));
  let layer = sources;
  for (let depth = 0; depth < 20; depth++) {
    const below = layer;
    layer = below.map((left, index) => derive(() => (read(left) + read(below[(index + 1) % 10])) % 1_000_003));
  }
  if (isWatched) effect(() => void readAll(read, layer));
  let writes = 10;
  return timeRounds(() => {
    write(sources[++writes % 10], writes);
    return readAll(read, layer);
  });
}

/** A watched graph that `build` makes over one source, which is written in each round. */
const shaped = (build) => (library) => {
  const { signal, effect, read, write } = library;
  const source = signal(0);
  const ends = build(library, source);
  let writes = 0;
  effect(() => void readAll(read, ends));
  return timeRounds(() => write(source, ++writes) ?? writes);
};
const repeat = (count, first, step) => Array.from({ length: count }).reduce(step, first);

export const GRAPH_WORK = {
  "wide graph": shaped(({ derive, read }, source) =>
    Array.from({ length: 1000 }, (_, index) => derive(() => read(source) + index)),
  ),
  "deep graph": shaped(({ derive, read }, source) => [repeat(500, source, (below) => derive(() => read(below) + 1))]),
  diamonds: shaped(({ derive, read }, source) => [
    repeat(100, source, (below) => {
      const sides = [derive(() => read(below) + 1), derive(() => read(below) - 1)];
      return derive(() => (read(sides[0]) + read(sides[1])) / 2);
    }),
  ]),
  "changing dependencies": shaped(({ derive, read }, source) => {
    const choices = Array.from({ length: 10 }, (_, index) => derive(() => read(source) * index));
    return Array.from({ length: 200 }, (_, index) => derive(() => read(choices[(read(source) + index) % 10])));
  }),
  "cached read"(library) {
    const { nodes } = overOneSource(library, library.read, 100);
    return timeRounds(() => readAll(library.read, nodes), nodes.length);
  },
  "write then read": (library) => writeThenRead(library, 1),
  "layered graph": (library) => layered(library, false),
  "layered graph, watched": (library) => layered(library, true),
  "bytes for each": (library) => bytes(library, 100_000),
  "invalidate then read"({ signal, invalidatable, read }) {
    const source = signal(1);
    let runs = 0;
    const { node, invalidate } = invalidatable(() => read(source) + ++runs);
    return timeRounds(() => {
      invalidate();
      return read(node);
    });
  },
  "write then read, a million": (library) => writeThenRead(library, 1_000_000),
  "bytes for each, a million": (library) => bytes(library, 1_000_000),
};
