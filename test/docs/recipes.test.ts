// People copy recipes, so these run the manual's own text under failure and overlap.
import { once } from "node:events";
import { createServer } from "node:http";
import { lazyAsync } from "lazy-signals";
import { describe, expect, onTestFinished, test } from "vitest";
import { createApi } from "../../playground/runtime/example-api.ts";
import { manualServer } from "../support/loads.ts";
import { settle } from "../support/observe.ts";
import { BLOCKS, runBlock } from "./blocks.ts";

describe("the token recipe", () => {
  async function setUp(accepted, failing = []) {
    const counts = { renewals: 0, requests: 0 };
    const server = createServer((request, response) => {
      counts.requests++;
      response.writeHead(request.headers.authorization === `Bearer ${accepted}` ? 200 : 401).end();
    });
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { createFetchWithToken } = await runBlock(BLOCKS.find(({ label }) => label === "token"));
    const fetchWithToken = createFetchWithToken(async () => {
      if (failing.includes(++counts.renewals)) throw new Error("no token");
      return { text: `${counts.renewals}`, expiresIn: 3600 };
    });
    const load = async ({ signal }) =>
      (await fetchWithToken(`http://127.0.0.1:${server.address().port}`, signal)).status;
    return { counts, first: lazyAsync(load), second: lazyAsync(load) };
  }

  test("two loaders that get a 401 at once share one renewal, and neither restarts", async () => {
    const { counts, first, second } = await setUp(2);
    expect([await Promise.all([first.get(), second.get()]), counts]).toEqual([
      [200, 200],
      { renewals: 2, requests: 4 },
    ]);
  });

  test("a server that refuses every token gets two requests", async () => {
    const { counts, first } = await setUp("none");
    expect([await first.get(), counts.requests]).toEqual([401, 2]);
  });

  test("a failed renewal fails the load, and the next one tries again", async () => {
    const { first } = await setUp(3, [2]);
    await expect(first.get()).rejects.toThrow("no token");
    expect(await first.get()).toBe(200);
  });
});

/** The declarations of the example that has `text`, up to the line that starts with `end`, on a server that the test answers. */
async function declarationsOf(text, end, names, method) {
  const { code } = BLOCKS.find((block) => !block.label && block.code.includes(text));
  const server = manualServer();
  const api = { ...createApi(), [method]: (_, patch) => server.call({ patch }) };
  const declarations = `${code.slice(0, code.indexOf(`\n${end}`))}\nexport { ${names} };`;
  return { ...server, ...(await runBlock({ language: "ts", code: declarations }, {}, api)) };
}

test("the autosave recipe keeps what is typed during a save that fails", async () => {
  const { draft, calls, finish } = await declarationsOf("const autosave", "draft.data", "draft", "update");
  draft.data.name = "B";
  await expect.poll(() => calls.length).toBe(1);
  draft.data.name = "Bo";
  await finish(0, new Error("offline"));
  await expect.poll(() => calls.length).toBe(2);
  await finish(1, "");
  expect([calls[1].patch, draft.status]).toEqual([{ name: "Bo" }, "clean"]);
});

test("the push recipe doubles no row that a running load brings too, and survives a failed load", async () => {
  const { comments, onPush, finish } = await declarationsOf(
    "comments.update",
    "const loading",
    "comments, onPush",
    "comments",
  );
  const row = { id: "a", text: "First" };
  comments.subscribe(() => {});
  onPush(row);
  await finish(0, [row]);
  comments.invalidate();
  await finish(1, new Error("offline"));
  onPush({ id: "b", text: "Second" });
  expect([comments.cached.map(({ id }) => id), comments.state]).toEqual([["a", "b"], "failed"]);
});

test("the entity recipe keeps a push that comes while its own write is refused", async () => {
  const { issues, list, setTitle, finish } = await declarationsOf(
    "issues.merge(saved)",
    "await",
    "issues, list, setTitle",
    "edit",
  );
  await list.get();
  setTitle(1, "mine");
  issues.merge({ id: 2, title: "pushed" });
  await finish(0, new Error("refused"));
  expect([list.cached.rows.map(({ title }) => title), list.state]).toEqual([["Crash", "pushed"], "stale"]);
});

test("the recipe that saves the reload shows the last rename throughout, and takes back one that fails", async () => {
  const { issue, rename, finish } = await declarationsOf("const rename", "await", "issue, rename", "edit");
  const loaded = await issue.get();
  const seen = [];
  issue.subscribe(({ title }) => seen.at(-1) === title || seen.push(title));
  for (const title of ["a", "b"]) rename(title);
  await finish(0, { ...loaded, title: "a" });
  await finish(1, new Error("refused"));
  await settle();
  // The refused write may have arrived, so the issue loads again. This server has neither write.
  expect([seen.slice(0, 4), issue.state === "fresh" && issue.cached.title]).toEqual([
    ["Crash", "a", "b", "a"],
    "Crash",
  ]);
});
