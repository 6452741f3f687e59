import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { expect, onTestFinished } from "vitest";
import { findProgram } from "../../scripts/programs.js";
import { serve } from "./programs.js";

export async function freePort() {
  const { url, close } = await serve(() => undefined);
  close();
  return Number(new URL(url).port);
}

/** Starts a server on loopback until the test ends. Returns a function that kills it sooner. */
export async function startRedis(port) {
  const server = spawn(findProgram("redis"), ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", tmpdir()]);
  onTestFinished(() => void server.kill("SIGKILL"));
  let output = "";
  server.stdout.on("data", (text) => {
    output += text;
  });
  await expect.poll(() => output, { timeout: 20_000 }).toContain("Ready to accept connections");
  return () => server.kill("SIGKILL") && once(server, "exit");
}
