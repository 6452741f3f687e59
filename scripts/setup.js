// Installs what is missing, so that `npm start` and `npm test` work in a fresh clone.
// With --programs it also installs the browsers and Redis, where it may: as root, on a system with apt-get.
// With --hosts it installs Deno, Bun and workerd.
// With --chat it installs what the chat needs, and the library as `npm pack` packs it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { findOnPath, findProgram, missingMessage, PROGRAMS } from "./programs.js";

const root = new URL("..", import.meta.url);
const wants = (flag) => process.argv.includes(flag);
const modifiedAt = (file) => statSync(new URL(file, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const missingPrograms = () => Object.keys(PROGRAMS).filter((name) => !findProgram(name));

/** Resolves to whether it worked. */
async function run(command) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const [status] = await once(spawn(command, { cwd: fileURLToPath(root), env, shell: true, stdio: "inherit" }), "exit");
  return status === 0;
}

async function mustRun(command) {
  if (!(await run(command))) throw new Error(`The set-up failed at: ${command}`);
}

async function install(folder) {
  const isInstalled =
    modifiedAt(`${folder}/node_modules/.package-lock.json`) >= modifiedAt(`${folder}/package-lock.json`);
  if (!isInstalled) await mustRun(`cd ${folder} && npm ci --include=dev --no-audit --no-fund`);
}

async function installPrograms() {
  const packages = missingPrograms().map((name) => PROGRAMS[name].debian);
  if (packages.length && process.getuid?.() === 0 && findOnPath(["apt-get"])) {
    await run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends ${packages.join(" ")}`);
  }
  for (const name of missingPrograms()) console.warn(missingMessage(name));
}

async function installChat() {
  await install("playground/chat");
  const { name, version } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
  // npm and Next.js take a package whose version is the same for unchanged.
  for (const old of [`node_modules/${name}`, ".next"])
    rmSync(new URL(`playground/chat/${old}`, root), { recursive: true, force: true });
  await mustRun("npm pack --silent --pack-destination playground/chat");
  await mustRun(`cd playground/chat && npm install --no-save --no-audit --no-fund ./${name}-${version}.tgz`);
}

await Promise.all([
  install("."),
  wants("--hosts") && install("test/hosts"),
  wants("--programs") && install("test/older-peers"),
  wants("--programs") && installPrograms(),
]);
if (wants("--chat")) await installChat();
