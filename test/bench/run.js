// `npm run bench`, or `npm run bench -- keyed` for the rows whose name has that word. Prints ratios from one run.
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

const PROCESSES = 3;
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
const ROWS = [
  ...HOT_PATHS,
  against("bytes for each", REACTIVE, { "signals-core": 1.3 }),
  // Here the plain computed, too, runs in a process that has used every feature.
  ...HOT_PATHS.map((row) => ({ ...row, peers: ["signals-core"], isMixed: true })),
  against("write then read, a million", ["signals-core"], { "signals-core": 1.5 }),
  against("bytes for each, a million", ["signals-core"], { "signals-core": 1.3 }),
  against("keyed read", ["query-core", "jotai", "lru-cache"], { "query-core": 1 / 5 }),
  against("invalidate one key", ["query-core"], { "query-core": 1 / 100 }),
  scaling("clock tick", 100_000, 10_000, 2),
  scaling("record edit", 10_000, 1000, 2),
  scaling("bytes with unused lazy properties", 20, 0, 1),
];

function measureOnce({ work, isMixed }, subject) {
  const worker = fileURLToPath(new URL("worker.js", import.meta.url));
  const args = ["--expose-gc", worker, work, String(subject), ...(isMixed ? ["mixed"] : [])];
  return Number(
    execFileSync(process.execPath, args, { env: { ...process.env, NODE_ENV: "production" }, encoding: "utf8" }),
  );
}

/** The subjects take turns, so that a slow spell of the machine does not fall on one of them. */
function measure(row, subjects) {
  const rounds = Array.from({ length: PROCESSES }, () => subjects.map((subject) => measureOnce(row, subject)));
  return subjects.map((_, index) => Math.min(...rounds.map((round) => round[index])));
}

const showRatio = (ratio) => (ratio < 0.25 ? `1/${(1 / ratio).toFixed(ratio < 0.05 ? 0 : 1)}` : `${ratio.toFixed(2)}x`);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Lower is better.`);
for (const row of ROWS) {
  const name = row.isMixed ? `${row.work}, after every feature` : row.work;
  if (!name.includes(process.argv[2] ?? "")) continue;
  const unit = row.work.startsWith("bytes") ? "B" : "ns";
  const [own, ...others] = measure(row, [row.subject, ...row.peers]);
  console.log(`\n${name} (${row.subject}: ${own.toFixed(1)} ${unit})`);
  for (const [index, peer] of row.peers.entries()) {
    const ratio = own / others[index];
    const bar = row.bars[peer];
    const verdict = bar ? `  bar ${showRatio(bar)}: ${Number(ratio.toPrecision(3)) <= bar ? "met" : "MISSED"}` : "";
    console.log(`  ${showRatio(ratio).padStart(7)} of ${peer} (${others[index].toFixed(1)} ${unit})${verdict}`);
  }
}
