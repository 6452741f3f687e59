// Installs what is missing, so that `npm start` and `npm test` work in a fresh clone.
// With --programs it also installs the browsers and Redis, where it may: as root, on a system with apt-get.
// With --hosts it installs Deno, Bun and workerd.
// With --chat it installs what the chat needs, and the library as `npm pack` packs it.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { findOnPath, findProgram, missingMessage, PROGRAMS } from "./programs.js";

const root = new URL("..", import.meta.url);
const modifiedAt = (file) => statSync(new URL(file, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const missingPrograms = () => Object.keys(PROGRAMS).filter((name) => !findProgram(name));

function run(command) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return spawnSync(command, { cwd: fileURLToPath(root), env, shell: true, stdio: "inherit" }).status === 0;
}

function install(folder) {
  const isInstalled =
    modifiedAt(`${folder}/node_modules/.package-lock.json`) >= modifiedAt(`${folder}/package-lock.json`);
  if (!isInstalled && !run(`cd ${folder} && npm ci --include=dev --no-audit --no-fund`)) process.exit(1);
}

install(".");
if (process.argv.includes("--hosts")) install("test/hosts");

if (process.argv.includes("--chat")) {
  install("playground/chat");
  const { name, version } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
  const pack = "npm pack --silent --pack-destination playground/chat";
  const unpack = `cd playground/chat && npm install --no-save --no-audit --no-fund ./${name}-${version}.tgz`;
  // Next.js takes a package whose version is the same for unchanged.
  for (const old of [`node_modules/${name}`, ".next"])
    rmSync(new URL(`playground/chat/${old}`, root), { recursive: true, force: true });
  if (!run(`${pack} && ${unpack}`)) process.exit(1);
}

if (process.argv.includes("--programs")) {
  install("test/older-peers");
  const packages = missingPrograms().map((name) => PROGRAMS[name].debian);
  if (packages.length && process.getuid?.() === 0 && findOnPath(["apt-get"])) {
    run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends ${packages.join(" ")}`);
  }
  for (const name of missingPrograms()) console.warn(missingMessage(name));
}
