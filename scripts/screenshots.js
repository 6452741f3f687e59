// Plays each scenario of the built playground and the tracker, and saves pictures to look at. It also renews the README's.
import { existsSync, readFileSync } from "node:fs";
import { controlsOf, STORIES } from "../test/playground/stories.js";
import { launchChromium, serve } from "../test/support/programs.js";
import { findProgram } from "./programs.js";
import { shootTracker } from "./tracker-screenshots.js";

const FOLDER = "playground/dist/screenshots";
const SCREENS = {
  light: { colorScheme: "light", viewport: { width: 1440, height: 900 } },
  dark: { colorScheme: "dark", viewport: { width: 1440, height: 900 } },
  narrow: { colorScheme: "light", viewport: { width: 380, height: 800 } },
};

const server = await serve((path) => {
  const file = `playground/dist${path === "/" ? "/index.html" : path}`;
  return existsSync(file) ? readFileSync(file) : undefined;
});
const browser = await launchChromium(findProgram("chromium"));

async function shoot(id, screen, play, path) {
  const page = await browser.newPage({ ...screen, reducedMotion: "reduce" });
  await page.goto(`${server.url}/#${id}`);
  await play(controlsOf(page), () => page.waitForTimeout(50));
  await page.mouse.move(0, 0);
  await page.waitForTimeout(100);
  await page.screenshot({ path, fullPage: true });
  await page.close();
}

for (const [id, story] of Object.entries(STORIES)) {
  for (const [name, screen] of Object.entries(SCREENS)) await shoot(id, screen, story, `${FOLDER}/${id}-${name}.png`);
}
async function turnStale({ type, press }) {
  await type("Score", "57");
  await press("Read passed");
}
await shoot("diamond", SCREENS.light, turnStale, "docs/playground.png");
await shootTracker(browser, SCREENS, FOLDER);
await browser.close();
server.close();
console.log(`Saved to ${FOLDER}`);
