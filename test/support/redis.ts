import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { findProgram } from "../../scripts/programs.js";
import { serve } from "./programs.js";

export async function freePort() {
  const { url, close } = await serve(() => undefined);
  close();
  return Number(new URL(url).port);
}

/** Starts a server on loopback until the test ends. Returns a function that kills it sooner. */
export async function startRedis(port, ...flags) {
  const folder = mkdtempSync(join(tmpdir(), "redis-"));
  // A sentinel needs a file to write to.
  const config = join(folder, "redis.conf");
  writeFileSync(config, "");
  const server = spawn(findProgram("redis"), [
    config,
    ...flags,
    "--port",
    port,
    "--bind",
    "127.0.0.1",
    "--dir",
    folder,
  ]);
  onTestFinished(() => {
    server.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  let output = "";
  server.stdout.on("data", (text) => {
    output += text;
  });
  await expect.poll(() => output, { timeout: 20_000 }).toMatch(/Ready to accept connections|\+monitor/);
  return () => server.kill("SIGKILL") && once(server, "exit");
}
