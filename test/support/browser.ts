import { buildSync } from "esbuild";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium, programOrSkip, serve } from "./programs.js";

export const chromium = programOrSkip("chromium");
export const eventually = (read) => expect.poll(read, { timeout: 15_000 });

/** What the script exports is the global `app`. */
export const PAGE_BUILD = {
  bundle: true,
  write: false,
  globalName: "app",
  jsx: "automatic",
  jsxImportSource: "react",
  tsconfigRaw: {},
  define: {
    __VUE_OPTIONS_API__: "true",
    __VUE_PROD_DEVTOOLS__: "false",
    __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: "true",
  },
};

export const bundlePage = (file) => buildSync({ entryPoints: [file.pathname], ...PAGE_BUILD }).outputFiles[0].text;

/** Chromium for the tests of one file. Each context that `visit` makes fails its test if a page of it logs a fault. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = chromium && (await launchChromium(chromium));
  });
  afterAll(() => browser?.close());
  return async function visit(url, { isExpected = () => false, ...options } = {}) {
    const context = await browser.newContext(options);
    const faults = [];
    context.on("console", (message) => /error|warning/.test(message.type()) && faults.push(message.text()));
    context.on("weberror", (error) => faults.push(error.error().message));
    onTestFinished(async () => {
      await context.close();
      expect(faults.filter((fault) => !isExpected(fault))).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url);
    return page;
  };
}

/** Serves a page with the built library and the script in `file`. Returns a function that opens it. */
export function usePage(file, body = () => "") {
  const visit = useChromium();
  let server;
  beforeAll(async () => {
    const script = bundlePage(file);
    const head =
      '<!doctype html><html lang="en"><title>test</title><link rel="icon" href="data:,"><meta charset="utf-8">';
    server = await serve((path) =>
      path === "/app.js" ? script : `${head}<body>${body(path)}<script src="/app.js"></script>`,
    );
  });
  afterAll(() => server.close());
  return (path = "/", options = {}) => visit(server.url + path, options);
}
