// What a visitor does in each scenario, following its "Try" sentence. The tests check each step's outcome through
// `see`, and the screenshots are taken at the end.

/** The page's controls, by their accessible names. */
export function controlsOf(page) {
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const field = (label) => page.locator(".field", { has: page.getByText(label, { exact: true }) });
  return {
    press,
    type: (label, text) => field(label).locator("input").fill(text),
    pick: (label, choice) => field(label).locator("select").selectOption(choice),
    settle: (label, verb = "Resolve") =>
      page.getByRole("listitem").filter({ hasText: label }).last().getByRole("button", { name: verb }).click(),
    async step(seconds) {
      for (let second = 0; second < seconds; second++) await press("Step 1 s");
    },
  };
}

/** What the page shows, as text: each card, each output, the requests, the log from oldest to newest, and any error. */
export function readPage() {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const texts = (selector, root) => all(selector, root).map((each) => each.textContent.replace(/\s+/g, " ").trim());
  const summary = (card) => texts(".badge, .runs, .reason", card).filter(Boolean).join(", ");
  return {
    ...Object.fromEntries(all(".card").map((card) => [card.ariaLabel, summary(card)])),
    ...Object.fromEntries(all(".field:has(output)").map((field) => texts("span, output", field))),
    cards: texts(".card h3"),
    edges: all(".edge").length,
    requests: all(".requests li").map((row) => texts(".badge, code", row).join(" ")),
    log: texts(".log li").reverse(),
    problem: texts("[role=alert] p").join(),
  };
}

export const STORIES = {
  async start({ press, type, step }, see) {
    const chain = (summary) => ({ subtotal: summary, total: summary, receipt: summary });
    const log = (type) => ["subtotal", "total", "receipt"].map((name) => `0.0 s ${name} ${type}`);
    await see({ ...chain("fresh, 1 run"), edges: 3, offer: "waiting" });
    await type("Price of a ticket", "30");
    const stale = [...log("computed"), "0.0 s price set 30", ...log("invalidated price changed")];
    await see({ ...chain("stale, 1 run, price changed"), Receipt: "Pay 45 € (stale)" }, stale);
    await press("Read receipt");
    await see({ ...chain("fresh, 2 runs"), Receipt: "Pay 65 € (fresh)" });
    await step(2);
    await see({ offer: "waiting", Offer: "open" });
    await step(1);
    await see({ offer: "raised", Offer: "over" }, ["3.0 s offer raised"]);
  },

  async eager({ press, type }, see) {
    for (const text of ["s", "si", "sig"]) await type("Search", text);
    await see({ eagerHits: "4 runs", lazyHits: "stale, 1 run, query changed", "Lazy results": "stale" });
    await press("Read lazyHits");
    await see({ eagerHits: "4 runs", lazyHits: "fresh, 2 runs" });
  },

  async diamond({ press, type }, see) {
    await type("Score", "43");
    await see({ report: "stale, 1 run, score changed", "Stale because of": "score", edges: 4 });
    await press("Read report");
    await see({ stars: "fresh, 2 runs", passed: "fresh, 2 runs", report: "fresh, 1 run" });
    await type("Score", "57");
    await press("Read report");
    await see({ report: "fresh, 2 runs" });
  },

  async time({ press, step }, see) {
    await press("Send code");
    await press("Send code");
    await see({ Codes: "sent too soon", cooldown: "waiting", "Next code": "in 3 s" });
    await step(3);
    await press("Send code");
    await see({ Codes: "sent too soon sent", quote: "fresh, 1 run" });
    await step(2);
    await see({ quote: "stale, 1 run, expired" }, ["5.0 s quote invalidated expired"]);
  },

  async load({ press, pick, settle }, see) {
    await press("Get user");
    await pick("User", "bo");
    await see({ requests: ["aborted GET /users/ann", "pending GET /users/bo"], user: "loading, empty, 2 runs" });
    await settle("/users/bo");
    await see({ "What the caller got": "bo", user: "fresh, 2 runs" }, [
      "0.0 s user invalidated login changed",
      "0.0 s user aborted",
    ]);
  },

  async concurrency({ press, settle }, see) {
    for (const kind of ["shared", "race", "independent"]) await press(`Twice: ${kind}`);
    for (const label of ["shared #1", "race #2", "independent #2", "independent #1"]) await settle(label);
    await see({
      requests: [
        ...["resolved shared #1", "aborted race #1", "resolved race #2"],
        ...["resolved independent #1", "resolved independent #2"],
      ],
      "What the callers got": "shared A: #1 shared B: #1 race A: #2 race B: #2 independent B: #2 independent A: #1",
    });
  },

  async family({ press }, see) {
    for (const id of ["apple", "leek", "pear", "kale"]) await press(`Open ${id}`);
    await press("Invalidate the fruit");
    const fresh = "fresh, 1 run";
    await see({ cards: ["leek", "pear", "kale"], leek: fresh, pear: "stale, 1 run, tag fruit", kale: fresh }, [
      "0.0 s apple evicted",
    ]);
  },

  async previews({ press, settle }, see) {
    for (const item of ["milk", "tea"]) await press(`Add ${item}`);
    await see({ List: "bread, milk, tea" });
    await settle("POST milk", "Reject");
    await see({ "Last refusal": "The server refused." });
    await settle("POST tea");
    await see({ List: "bread, tea", list: "loading, stale, 2 runs, by hand: mutation" });
    await settle("GET /list");
    await see({ List: "bread, tea", list: "fresh, 2 runs" });
  },

  async pages({ press, settle }, see) {
    for (const page of [1, 2, 3]) {
      if (page > 1) await press("Load more");
      await settle(`page ${page}`);
    }
    await press("Edit row c");
    await settle("page 2");
    await see({ Rows: "a b C d e f", requests: [1, 2, 3, 2].map((page) => `resolved GET page ${page}`) });
  },

  async window({ press, settle }, see) {
    await settle("day 5");
    for (const end of ["Earlier", "Later"]) await press(end);
    for (const label of ["day 6, forward", "day 4, backward"]) await settle(label);
    await see({ Days: "4 5 6" });
    await press("Later");
    await settle("day 7");
    await see({ Days: "5 6 7" });
  },

  async push({ press, settle }, see) {
    await settle("/open");
    await press("Push a like");
    await settle("/mine");
    const requests = ["resolved GET /open", "resolved GET /mine"];
    await see({ "List open": "Crash ♥ 1", "List mine": "Crash ♥ 1", requests });
  },

  async offline({ press, pick, step, settle }, see) {
    for (const name of ["Add milk", "Add tea", "Reload the page"]) await press(name);
    await see({ List: "milk, tea", Calls: "2 waiting, 0 refused", requests: [] });
    await pick("Network", "on");
    await step(1);
    await see({ requests: ["pending POST milk"] });
    for (const item of ["milk", "tea"]) await settle(`POST ${item}`);
    await see({ List: "milk, tea", Calls: "0 pending, 0 refused" });
  },

  async hydrate({ press, pick }, see) {
    await see({ Greeting: "Hello", "browser greeting": "fresh, 0 runs" });
    await pick("Locale", "nb");
    await see({ "browser greeting": "stale, 0 runs, browser locale changed" });
    await press("Read browser greeting");
    await see({ Greeting: "Hei" });
  },

  async form({ press, type, settle }, see) {
    await type("Name", "Bo");
    await press("Save");
    await type("City", "Rome");
    await see({ requests: ['pending PATCH {"name":"Bo"}'], form: "saving, dirty" });
    await settle("PATCH");
    await see({
      Original: '{ name: "Bo", city: "Oslo" }',
      Draft: '{ name: "Bo", city: "Rome" }',
      Patch: '{ city: "Rome" }',
    });
  },

  async singleton({ press, pick }, see) {
    await press("Greet");
    await see({ problem: 'LazyError: "texts" was read before it was configured. Call setup(config) first. (line 19)' });
    await press("Set up");
    await see({ Configured: "true", Built: "false", problem: "" });
    await press("Greet");
    await pick("Locale", "nb");
    await press("Set up");
    const remedy = "Call setup before the first read, or reset() first, or pass reconfigure: true.";
    const problem = `LazyError: "texts" is already built with a different config. ${remedy} (line 36)`;
    await see({ problem, Greetings: "Hello", Built: "true", months: "empty, 0 runs" });
  },

  async crm({ press, type, settle, step }, see) {
    await settle("GET /crm/acme");
    await see({ "acme draft": "clean" });
    await type("Deal", "120");
    await step(5);
    await see({ Draft: "still unsaved!" });
    await press("Save");
    await settle('PATCH /crm/acme {"deal":120}');
    await see({
      acme: "loading, stale, 2 runs, by hand: saved",
      pipeline: "stale, 1 run, tag deals",
      "acme draft": "clean",
      Audit: "pipeline: tag deals acme: manual",
    });
  },
};
