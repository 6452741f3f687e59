import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { findProgram, missingMessage } from "../../scripts/programs.js";

/** The path of a program. Without one its tests are skipped with a message, or fail under REQUIRE_PROGRAMS. */
export function programOrSkip(name) {
  const path = findProgram(name);
  if (!path && process.env.REQUIRE_PROGRAMS) throw new Error(missingMessage(name));
  if (!path) console.warn(missingMessage(name));
  return path;
}

export const QUIET_CHROMIUM = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export const launchChromium = (executablePath) => chromium.launch({ executablePath, args: QUIET_CHROMIUM });

const TYPES = { js: "text/javascript", css: "text/css", wasm: "application/wasm", svg: "image/svg+xml" };

/** Serves what `read(pathname)` returns on a free loopback port. */
export async function serve(read) {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const body = read(pathname);
    response.writeHead(body === undefined ? 404 : 200, {
      "content-type": TYPES[pathname.split(".").pop()] ?? "text/html",
    });
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

/** Serves `answer(pathname)` as JSON until the test ends. Returns a function that fetches a path, and throws on a 404. */
export async function serveJson(answer) {
  const { onTestFinished } = await import("vitest");
  const { url, close } = await serve((path) => JSON.stringify(answer(path)));
  onTestFinished(close);
  return async (path, signal) => {
    const response = await fetch(url + path, { signal });
    if (!response.ok) throw new Error(`${response.status}`);
    return response.json();
  };
}
