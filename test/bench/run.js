// `npm run bench`, or `npm run bench -- keyed` for the rows whose name matches. Prints ratios from one run.
import { fork } from "node:child_process";
import { cpus } from "node:os";
import { JOB_NAMES } from "./growth.js";

const TRIES = Number(process.env.BENCH_TRIES ?? 5);
const REACTIVE = ["signals-core", "vue", "mobx", "alien-signals"];

/** Each row divides the subject's cost by each peer's. A bar is the highest ratio that passes. */
const against = (work, peers, bars, more) => ({ work, subject: "lazy", peers, bars, ...more });
const scaling = (work, large, small, bar) => ({ work, subject: large, peers: [small], bars: { [small]: bar } });
const HOT_PATHS = [
  against("cached read", REACTIVE, { "signals-core": 1.25 }),
  against("write then read", REACTIVE, { "signals-core": 1.5 }),
  against("layered graph", REACTIVE, { "signals-core": 1.5 }),
  against("layered graph, watched", REACTIVE, { "signals-core": 1.5 }),
  against("invalidate then read", REACTIVE, { "signals-core": 1, vue: 1, mobx: 1 }),
];
const local = (work, bar) => against(work, ["signals-core"], { "signals-core": bar });
const ROWS = [
  local("invalidate then read, with a tag", 2),
  local("invalidate then read, a family member", 2),
  local("invalidate then read, with a ttl", 5),
  local("invalidate then read, with a listener", 5),
  local("layered graph of tagged lazies", 2.5),
  scaling("plain computeds", "after", "before", 1.6),
  scaling("cached ttl read beside stores", 1000, 0, 1.5),
  ...HOT_PATHS,
  against("bytes for each", REACTIVE, { "signals-core": 1.3 }),
  // Here the plain computed, too, runs in a process that has used every feature.
  ...HOT_PATHS.map((row) => ({ ...row, peers: ["signals-core"], isMixed: true })),
  against("write then read, a million", ["signals-core"], { "signals-core": 1.5 }),
  against("bytes for each, a million", ["signals-core"], { "signals-core": 1.3 }),
  against("keyed read", ["query-core", "jotai", "lru-cache"], { "query-core": 1 / 5 }),
  against("invalidate one key", ["query-core"], { "query-core": 1 / 100 }),
  against("invalidate one key, then read it", ["query-core"], {}),
  ...["wide graph", "deep graph", "diamonds", "changing dependencies"].map((work) =>
    against(work, ["signals-core"], {}),
  ),
  ...JOB_NAMES.map((work) =>
    work === "one loadMore" ? scaling(work, 1000, 100, 2.5) : scaling(work, 10_000, 1000, 2.5),
  ),
  ...[
    ["dehydrate", 10_000, 2.5],
    ["dehydrate with dates", 10_000, 2.5],
    ["hydrate", 10_000, 1.25],
    ["one loadMore", 20],
    ["one loadMore", 1000],
  ].map(([work, size, bar]) =>
    against(work, [`query-core ${size}`], { [`query-core ${size}`]: bar }, { subject: size }),
  ),
  ...Object.entries({
    "bytes for a loaded member with a tag": 1.5,
    "bytes for a loaded member with no tag": 1,
    "first load": 1,
    "a request of 20 loads": 1.1,
    "a request of 20 loads, in short rounds": 1.1,
    "200 times loadMore": 2,
  }).map(([work, bar]) => against(work, ["query-core"], { "query-core": bar })),
  against("a pushed edit among 1,000 lists", ["setQueriesData", "normy"], { setQueriesData: 1, normy: 1 }),
  against("a keystroke in 200 fields", ["react-hook-form"], { "react-hook-form": 1 }),
  scaling("a request with a write, beside open stores", 2000, 200, 1.25),
  scaling("unrelated tags during a load", 20_000, 2000, 2),
  scaling("a pushed edit, by cache size", 10_000, 1000, 2),
  scaling("pending calls on one target", 2000, 200, 1.25),
  scaling("a chain of loaders", 10_000, 1000, 2),
  scaling("bytes with persist, by members loaded", 2000, 200, 1.25),
  scaling("bytes written for each page scrolled", 500, 50, 1.25),
  scaling("changes beside a slow entry", 1000, 0, 1.25),
  scaling("a draft's restore, by cached entries", 10_000, 0, 2),
  scaling("a keystroke among invalid rows", 10_000, 1000, 10),
  scaling("a keystroke that changes the issues", 10_000, 1000, 10),
  scaling("a push and a keystroke", 10_000, 1000, 2),
  scaling("one change with persist", 10_000, 1000, 2),
  scaling("clock tick", 100_000, 10_000, 2),
  scaling("record edit", 10_000, 1000, 2),
  scaling("bytes with unused lazy properties", 20, 0, 1),
];

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function nextMessage(worker) {
  return new Promise((resolve, reject) => {
    worker.removeAllListeners("exit").once("exit", () => reject(new Error("A benchmark process died.")));
    worker.once("message", resolve);
  });
}

/** The processes take turns, a round at a time, so that a slow spell of the machine falls on all of them. */
async function measureOnce({ work, isMixed }, subjects) {
  const options = { execArgv: ["--expose-gc"], env: { ...process.env, NODE_ENV: "production" } };
  const workers = subjects.map((subject) =>
    fork(new URL("worker.js", import.meta.url), [work, String(subject), ...(isMixed ? ["mixed"] : [])], options),
  );
  const replies = await Promise.all(workers.map(nextMessage));
  while (replies.includes("waiting")) {
    for (const [index, worker] of workers.entries()) {
      if (replies[index] !== "waiting") continue;
      worker.send("go");
      replies[index] = await nextMessage(worker);
    }
  }
  for (const worker of workers) worker.removeAllListeners("exit").kill();
  return replies;
}

/** The compiler decides differently from one process to the next, so each peer gets the middle of several tries. */
async function compare(row) {
  const tries = [];
  while (tries.length < TRIES) tries.push(await measureOnce(row, [row.subject, ...row.peers]));
  return row.peers.map((peer, index) => {
    const pairs = tries.map(([own, ...others]) => ({
      peer,
      own: median(own),
      other: median(others[index]),
      // Round by round, since the machine's speed can change by half within a try.
      ratio: median(own.map((cost, round) => cost / others[index][round])),
    }));
    return pairs.sort((a, b) => a.ratio - b.ratio)[TRIES >> 1];
  });
}

const showRatio = (ratio) => (ratio < 0.25 ? `1/${(1 / ratio).toFixed(ratio < 0.05 ? 0 : 1)}` : `${ratio.toFixed(2)}x`);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Lower is better.`);
for (const row of ROWS) {
  const name = row.isMixed ? `${row.work}, after every feature` : row.work;
  if (!new RegExp(process.argv[2] ?? "").test(name)) continue;
  const unit = row.work.startsWith("bytes") ? "B" : "ns";
  console.log(`\n${name}`);
  for (const { peer, own, other, ratio } of await compare(row)) {
    const bar = row.bars[peer];
    const verdict = bar ? `; bar ${showRatio(bar)} ${Number(ratio.toPrecision(3)) <= bar ? "met" : "MISSED"}` : "";
    console.log(
      `${showRatio(ratio).padStart(9)} of ${peer} (${own.toFixed(1)} against ${other.toFixed(1)} ${unit})${verdict}`,
    );
  }
}
