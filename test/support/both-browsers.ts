// Puppeteer drives Debian's builds of both browsers with one API.
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { programOrSkip, QUIET_CHROMIUM } from "./programs.js";

const AS_ROOT = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
const SETTINGS = { chromium: { args: [...QUIET_CHROMIUM, ...AS_ROOT] }, firefox: { browser: "firefox" } };

/** Declares the tests once for each browser. They get `openTab(url)`, whose page fails its test if it logs a fault. */
export function inBothBrowsers(declare) {
  for (const [name, settings] of Object.entries(SETTINGS)) {
    const executablePath = programOrSkip(name);
    describe.skipIf(!executablePath)(`in ${name}`, () => {
      let browser;
      beforeAll(async () => {
        browser = await puppeteer.launch({ executablePath, ...settings });
      });
      afterAll(() => browser?.close());
      async function openTab(url) {
        const page = await browser.newPage();
        const faults = [];
        page.on("pageerror", (error) => faults.push(error.message));
        page.on("console", (message) => /error|warn/.test(message.type()) && faults.push(message.text()));
        onTestFinished(async () => {
          if (!page.isClosed()) await page.close();
          expect(faults).toEqual([]);
        });
        await page.goto(url);
        return page;
      }
      declare(openTab, name);
    });
  }
}
