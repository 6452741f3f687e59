import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CHAT = fileURLToPath(new URL("../../playground/chat", import.meta.url));
const NEXT = join(CHAT, "node_modules/next/dist/bin/next");
const { NODE_ENV: _test, ...inherited } = process.env;
const env = { ...inherited, NEXT_TELEMETRY_DISABLED: "1", NO_COLOR: "1" };

export const build = (cwd) => execFileSync(process.execPath, [NEXT, "build"], { cwd, env, encoding: "utf8" });

/** Runs `next start` or `next dev` on a free loopback port, with a new database. */
export async function run(command) {
  const folder = mkdtempSync(join(tmpdir(), "chat-"));
  const options = { cwd: CHAT, env: { ...env, CHAT_DATABASE: join(folder, "chat.sqlite") }, detached: true };
  const server = spawn(process.execPath, [NEXT, command, "--hostname", "127.0.0.1", "--port", "0"], options);
  const complaints = [];
  server.stderr.on("data", (text) => complaints.push(`${text}`));
  let printed = "";
  while (!printed.includes("Ready")) printed += await once(server.stdout, "data");
  function stop() {
    process.kill(-server.pid, "SIGKILL");
    rmSync(folder, { recursive: true });
  }
  return { url: /http:\/\/127\.0\.0\.1:\d+/.exec(printed)[0], complaints, stop };
}
