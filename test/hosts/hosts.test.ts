// The packed package on other runtimes. `npm run test:hosts` installs them.
import { execFileSync, spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "../support/redis.ts";

const binary = (name) => resolve(import.meta.dirname, "node_modules/.bin", name);
const isInstalled = existsSync(binary("workerd"));
if (!isInstalled) console.warn("Deno, Bun and workerd are not installed. `npm run test:hosts` does that.");

const EXPECTED = '[4,3,3,{"name":"Bo"}]';

describe.skipIf(!isInstalled && !process.env.REQUIRE_PROGRAMS)("the packed package", () => {
  const app = mkdtempSync(join(tmpdir(), "lazy-signals-"));
  const run = (command, ...args) =>
    execFileSync(command, args, {
      cwd: app,
      encoding: "utf8",
      stdio: "pipe",
      env: { ...process.env, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" },
    });

  beforeAll(() => {
    // Packed from a copy with no scripts, since other tests are reading this checkout's build.
    const { scripts, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
    mkdirSync(join(app, "package"));
    cpSync("dist", join(app, "package/dist"), { recursive: true });
    writeFileSync(join(app, "package/package.json"), JSON.stringify(manifest));
    writeFileSync(join(app, "package.json"), '{ "type": "module" }');
    run(
      "npm",
      "install",
      "--prefer-offline",
      "--no-audit",
      "--no-fund",
      run("npm", "pack", "--silent", "./package").trim(),
    );
    cpSync(join(import.meta.dirname, "smoke.js"), join(app, "smoke.js"));
    writeFileSync(join(app, "main.js"), 'import { smoke } from "./smoke.js"; console.log(await smoke());');
    writeFileSync(
      join(app, "company.js"),
      'import * as app from "./smoke.js"; console.log(await app.contexts(), await app.survivesReport());',
    );
  });
  afterAll(() => rmSync(app, { recursive: true }));

  test.each([
    ["deno", "run"],
    ["bun", "run"],
  ])("works on %s", (name, command) => {
    expect(run(binary(name), command, "main.js").trim()).toBe(EXPECTED);
  });

  test.each([
    ["Node", process.execPath, []],
    ["Deno", binary("deno"), ["run"]],
    ["Bun", binary("bun"), ["run"]],
  ])("on %s a load keeps its caller's context, and a reported error does not end the process", (_, host, args) => {
    expect(run(host, ...args, "company.js").trim()).toBe("Ann,Ann survived");
  });

  test("works on workerd, where a retry does not wait for the timer of a request that has ended", async () => {
    const port = await freePort();
    buildSync({ entryPoints: [join(app, "smoke.js")], bundle: true, format: "esm", outfile: join(app, "worker.js") });
    writeFileSync(
      join(app, "config.capnp"),
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = (modules = [(name = "worker", esModule = embed "worker.js")], compatibilityDate = "2025-05-05", compatibilityFlags = ["nodejs_compat"]))],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
      );`,
    );
    const server = spawn(binary("workerd"), ["serve", "config.capnp"], { cwd: app, detached: true });
    onTestFinished(() => void process.kill(-server.pid, "SIGKILL"));
    const ask = (path) => fetch(`http://127.0.0.1:${port}/${path}`).then((response) => response.text(), String);
    await expect.poll(() => ask("smoke"), { timeout: 20_000 }).toBe(EXPECTED);
    expect([await ask("leave"), await ask("wait")]).toEqual(["left", "retried"]);
    expect(await ask("company")).toBe("Ann,Ann survived");
  });
});
