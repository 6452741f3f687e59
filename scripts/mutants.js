// Breaks the core one line at a time, in a copy, and lists the breaks that no test notices.
// `node scripts/mutants.js [count] [seed]` tries a seeded sample. Each takes from a few seconds to half a minute.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const [count = 100, seed = 1] = process.argv.slice(2).map(Number);
const BREAKS = [
  [/ && /, " || "],
  [/ \|\| /, " && "],
  [/ === /, " !== "],
  [/ !== /, " === "],
  [/if \(!/, "if ("],
  // A call or an assignment that is a statement of its own.
  [/^\s+(this|node|machine|flight|host)[._[].*;$/, ";"],
];
const TESTS = ["lazy", "load", "graph", "time", "family", "model", "mutation/mutation", "paged", "store/hydration"];

const mutants = ["graph", "lazy", "load"]
  .flatMap((folder) => readdirSync(`src/${folder}`).map((name) => `src/${folder}/${name}`))
  .flatMap((file) =>
    readFileSync(file, "utf8")
      .split("\n")
      .flatMap((line, index) =>
        BREAKS.filter(([pattern]) => pattern.test(line) && !/^\s*(\/\/|\/?\*)/.test(line)).map(
          ([pattern, replacement]) => ({ file, index, line, broken: line.replace(pattern, replacement) }),
        ),
      ),
  );
const rank = (index) => (Math.sin(index * 12.9898 + seed) * 43758.5453) % 1;
const sample = [...mutants.keys()].sort((a, b) => rank(a) - rank(b)).slice(0, count);

const copy = mkdtempSync(join(tmpdir(), "mutants-"));
for (const part of ["src", "adapters", "scripts", "test", "package.json", "tsconfig.json", "vitest.config.js"]) {
  cpSync(part, join(copy, part), { recursive: true, filter: (path) => !path.includes("node_modules") });
}
symlinkSync(resolve("node_modules"), join(copy, "node_modules"));

function passes(stdio) {
  const args = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--project=source",
    "--bail=1",
    "--pool=threads",
    ...TESTS.map((name) => `test/${name}`),
  ];
  const env = { ...process.env, MODEL_OPERATIONS: "20000", MODEL_SEEDS: "30" };
  return (
    spawnSync(process.execPath, ["--expose-gc", ...args], {
      cwd: copy,
      env,
      stdio,
      timeout: 90_000,
      killSignal: "SIGKILL",
    }).status === 0
  );
}

// Threads, so that killing a run that loops leaves no process behind. They take the flag from their parent.
const config = join(copy, "vitest.config.js");
writeFileSync(config, readFileSync(config, "utf8").replace('execArgv: ["--expose-gc"],', ""));
if (!passes("inherit")) throw new Error("The tests fail with no break.");

let survivors = 0;
for (const { file, index, line, broken } of sample.map((at) => mutants[at])) {
  const path = join(copy, file);
  const original = readFileSync(path, "utf8");
  writeFileSync(path, original.split("\n").with(index, broken).join("\n"));
  if (passes() && ++survivors) console.log(`${file}:${index + 1}\n  - ${line.trim()}\n  + ${broken.trim()}`);
  writeFileSync(path, original);
}
rmSync(copy, { recursive: true });
console.log(`${sample.length - survivors} of ${sample.length} breaks were noticed, out of ${mutants.length} possible.`);
