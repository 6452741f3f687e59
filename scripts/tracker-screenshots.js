import { spawn } from "node:child_process";
import { once } from "node:events";

/** A picture of each of the tracker's screens, on a database of its own. */
export async function shootTracker(browser, screens, folder) {
  const env = { ...process.env, PORT: 0, TRACKER_DATABASE: ":memory:" };
  const server = spawn(process.execPath, ["playground/tracker/start.js"], { env });
  const [origin] = /http:\S+/.exec(await once(server.stdout, "data"));
  try {
    for (const [name, screen] of Object.entries(screens)) {
      const page = await browser.newPage(screen);
      const press = (label) => page.getByRole("button", { name: label, exact: true }).click();
      const shoot = (what, path = `${folder}/tracker-${what}-${name}.png`) =>
        page.waitForTimeout(700).then(() => page.screenshot({ path }));
      await page.goto(origin, { waitUntil: "load" });
      await page.waitForTimeout(500);
      await page.getByLabel("Account").selectOption("1");
      await page.getByLabel("Status of #9990").selectOption("closed");
      await shoot("list");
      await press("Dismiss");
      await page.getByRole("link", { name: "build 9990" }).click();
      await shoot("issue");
      await page.getByRole("link", { name: "Edit", exact: true }).click();
      await press("Add a step");
      await press("Save");
      await shoot("form");
      await page.getByRole("link", { name: "Tracker" }).click();
      await press("Inspect");
      await page.getByLabel("Network").selectOption("slow");
      await page.getByLabel("like #9999").dispatchEvent("click");
      await page.getByLabel("like #9990").dispatchEvent("click");
      await page.getByRole("treeitem", { name: "issue(9990)" }).click();
      await shoot("devtools", name === "light" ? "docs/tracker.png" : undefined);
      await press("Inspect");
      await page.getByLabel("Network").selectOption("off");
      await page.getByLabel("Status", { exact: true }).selectOption("closed");
      await page.getByText("Could not load").waitFor();
      await shoot("failed");
      await page.close();
    }
  } finally {
    server.kill();
  }
}
