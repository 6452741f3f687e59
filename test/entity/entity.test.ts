import { entity, family, invalidateTags, lazyAsync, ManualClock, mutation, paged, signal } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { describe, expect, test } from "vitest";
import { manualLazy, manualServer } from "../support/loads.ts";
import { isCollected } from "../support/memory.ts";
import { captureReports, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";

const refused = new Error("refused");
const row = (id, title = "old") => ({ id, title });
const put = (item) => (old) => (old.includes(item) ? old : [...old, item]);

describe("update", () => {
  test.each(WAYS)("sends nothing, keeps state and age, and outdates who awaited it, $way", async ({ follow, via }) => {
    const clock = new ManualClock();
    const { subject, calls, finish } = manualLazy({ clock, tags: [(items) => items] });
    const count = lazyAsync(async () => (await subject.get()).length);
    follow(subject);
    count.get();
    await finish(0, ["a"]);
    clock.advance(5);
    subject.update(() => ["b", "c"]);
    invalidateTags("a");
    expect([via(subject).value, subject.state, subject.updatedAt, count.state, calls.length]).toEqual([
      ["b", "c"],
      "fresh",
      0,
      "stale",
      1,
    ]);
    invalidateTags("b");
    subject.update(() => []);
    subject.value;
    expect(calls).toHaveLength(2);
  });

  test("reaches a running load, a first one too, and keeps a failure", async () => {
    const { subject, aborted, finish } = manualLazy();
    subject.update(put("before"));
    const answer = subject.get();
    subject.update(put("pushed"));
    await finish(0, ["a"]);
    subject.invalidate();
    subject.value;
    await finish(1, refused);
    subject.update(put("later"));
    expect([await answer, aborted(), subject.confirmed, subject.error]).toEqual([
      ["a", "pushed"],
      [false, false],
      ["a", "pushed", "later"],
      refused,
    ]);
  });

  test("a change that throws, or changes the number of pages, is reported and invalidates", async () => {
    const reports = captureReports();
    const [one, list] = [lazyAsync(() => [1]), paged(() => [1], { next() {} })];
    await Promise.all([one.get(), list.get()]);
    one.update(() => JSON.parse("{"));
    list.update((pages) => [...pages, [2]]);
    expect([one.state, list.state, list.cached, reports.map(({ code }) => code)]).toEqual([
      "stale",
      "stale",
      [[1]],
      ["INVALID_ARGUMENT", "INVALID_DATA"],
    ]);
  });

  test("a value that is hydrated after a push or a merge that found nothing arrives stale", async () => {
    function createStore() {
      const rows = entity("row");
      const load = (id) => lazyAsync(() => row(id), { tags: [rows.in((one) => one)] });
      return { rows, pushed: load(1), merged: load(2), other: load(3) };
    }
    const [server, page] = [createStore(), createStore()];
    await Promise.all([server.pushed.get(), server.merged.get(), server.other.get()]);
    page.pushed.update((old) => old);
    page.rows.merge(row(2, "new"));
    hydrate(page, dehydrate(server));
    expect([page.pushed.state, page.merged.state, page.other.state]).toEqual(["stale", "stale", "fresh"]);
  });
});

describe("entity", () => {
  async function setUp() {
    const clock = new ManualClock();
    const issues = entity("issue");
    const one = manualLazy({ clock, tags: [issues.in((issue) => issue)] });
    const list = manualLazy({ clock, tags: [issues.in(({ rows }) => rows)] });
    const writes = manualServer();
    const rename = mutation((id, title) => writes.call({ id, title }), {
      preview: (show, id, title) => show(issues(id), (old) => (title ? { ...old, title } : null)),
      confirm: (saved) => saved && issues.merge(saved),
    });
    watch(() => [one.subject.value, list.subject.value]);
    await one.finish(0, { ...row(1), body: "text" });
    await list.finish(0, { rows: [row(1), row(2)] });
    const titles = () => [one.subject.value.title, ...list.subject.value.rows.map(({ title }) => title)];
    const requests = () => [one.calls.length - 1, list.calls.length - 1];
    return { clock, issues, one, list, writes, rename, titles, requests };
  }

  test("merge changes every holder in one batch, erases nothing, and leaves other rows the same objects", async () => {
    const { issues, one, list, titles, requests } = await setUp();
    const [seen, other] = [watch(() => `${titles()}`), list.subject.value.rows[1]];
    issues.merge({ id: 1, title: "new", body: undefined });
    entity("issue").merge(row(2, "from another store"));
    expect([seen, one.subject.value.body, requests()]).toEqual([["old,old,old", "new,new,old"], "text", [0, 0]]);
    expect(list.subject.value.rows[1]).toBe(other);
  });

  test("remove takes the row out of arrays, and invalidates a holder that has it elsewhere", async () => {
    const { issues, list, requests } = await setUp();
    issues.remove(1);
    expect([list.subject.value.rows, requests()]).toEqual([[row(2)], [1, 0]]);
  });

  test("a first load gets the changes made while it ran, and a row inside a Map is invalidated instead", async () => {
    const issues = entity("issue");
    const list = manualLazy({ tags: [issues.in((rows) => [...rows.values()])] });
    list.subject.get();
    issues.merge(row(1, "new"));
    issues.remove(2);
    await list.finish(0, [row(1), row(2)]);
    expect([list.subject.value, list.calls.length]).toEqual([[row(1, "new")], 1]);
    list.subject.set(new Map([[1, row(1)]]));
    issues.merge(row(1, "new"));
    expect(list.subject.state).toBe("stale");
  });

  test("a preview shows in every holder, a later one too, and merge in confirm saves the reloads", async () => {
    const { issues, writes, rename, titles, requests } = await setUp();
    rename(1, "mine");
    const later = lazyAsync(() => [row(1)], { tags: [issues.in((rows) => rows)] });
    await later.get();
    expect([titles(), later.value, later.confirmed]).toEqual([["mine", "mine", "old"], [row(1, "mine")], [row(1)]]);
    await writes.finish(0, row(1, "Mine"));
    expect([titles(), later.value, requests()]).toEqual([["Mine", "Mine", "old"], [row(1, "Mine")], [0, 0]]);
  });

  test("a refused call takes its preview back and reloads the holders, and no others", async () => {
    const { writes, rename, titles, requests } = await setUp();
    rename(2, "");
    expect(titles()).toEqual(["old", "old"]);
    await writes.finish(0, refused);
    expect([titles(), requests()]).toEqual([
      ["old", "old", "old"],
      [0, 1],
    ]);
  });

  test.each([
    ["its own echo", row(1, "mine"), [0, 0]],
    ["a push of another row", row(2, "theirs"), [0, 0]],
    ["someone else's edit", row(1, "theirs"), [1, 1]],
  ])("after %s during the call, the answer is trusted only if it cannot be the older", async (_, pushed, reloads) => {
    const { issues, writes, rename, requests } = await setUp();
    rename(1, "mine");
    issues.merge(pushed);
    await writes.finish(0, row(1, "mine"));
    expect(requests()).toEqual(reloads);
  });

  test("a push waits for a slow call for a second at most", async () => {
    const { clock, issues, list, rename, titles } = await setUp();
    rename(1, "mine");
    issues.merge(row(2, "theirs"));
    clock.advance(999);
    expect([titles(), list.subject.confirmed.rows[1].title]).toEqual([["mine", "mine", "old"], "theirs"]);
    clock.advance(1);
    expect(titles()).toEqual(["mine", "mine", "theirs"]);
  });

  test("a first load that brings the row after an unconfirmed call has ended is loaded again", async () => {
    const { issues, writes, rename } = await setUp();
    const late = manualLazy({ tags: [issues.in((rows) => rows)] });
    const answer = late.subject.get();
    rename(1, "mine");
    await writes.finish(0, undefined);
    await late.finish(0, [row(1)]);
    await late.finish(1, [row(1, "mine")]);
    expect(await answer).toEqual([row(1, "mine")]);
  });

  test("bad input is named and changes nothing, and the entity keeps no holder alive", async () => {
    const { issues, titles } = await setUp();
    for (const misuse of [
      () => issues.merge({ title: "new" }),
      () => issues.remove(),
      () => issues(null),
      () => issues.in(),
    ]) {
      expectLazyError(misuse, "INVALID_ARGUMENT", '"issue"');
    }
    expect(titles()).toEqual(["old", "old", "old"]);
    const tags = [issues.in((one) => one)];
    const load = async (holder = lazyAsync(() => row(1), { tags })) => (await holder.get()) && holder;
    expect(await isCollected(load)).toBe(true);
  });
});

describe("the end of a call", () => {
  async function setUp(confirm?) {
    const order = signal("up");
    const loads = manualLazy({}, () => order.value);
    const [list, writes] = [loads.subject, manualServer()];
    const add = mutation(writes.call, {
      preview: (show) => show(list, put("temporary")),
      confirm: (saved) => confirm?.(list, saved),
    });
    watch(() => list.value);
    await loads.finish(0, ["a"]);
    add();
    return { order, list, loads, writes };
  }

  test.each([
    ["was reset", ({ list }) => list.reset()],
    ["has another input", ({ order }) => Object.assign(order, { value: "down" })],
    ["was set from what it showed", ({ list }) => list.set([...list.cached, "other"])],
  ])("invalidates a target that %s meanwhile", async (_, disturb) => {
    const parts = await setUp();
    disturb(parts);
    await parts.loads.finish(-1, ["a"]);
    await parts.writes.finish(0, "saved");
    await parts.loads.finish(-1, ["a", "saved"]);
    expect([parts.list.value, parts.list.state]).toEqual([["a", "saved"], "fresh"]);
  });

  test.each([
    ["set from cached", (list, saved) => list.set([...list.cached, saved])],
    ["set from value", (list, saved) => list.set([...list.value, saved])],
    ["update", (list, saved) => list.update(put(saved))],
  ])("with %s in confirm, the answer replaces the preview with no reload", async (_, confirm) => {
    const { list, loads, writes } = await setUp(confirm);
    const seen = watch(() => `${list.value}`);
    await writes.finish(0, "saved");
    expect([seen, list.state, loads.calls.length]).toEqual([["a,temporary", "a,saved"], "fresh", 1]);
  });

  test("data with cycles can be previewed and reloaded", async () => {
    const folder = family((id) =>
      lazyAsync(() => {
        const root = { id, name: "old", files: [] };
        root.files.push({ parent: root });
        return root;
      }),
    );
    await folder(1).get();
    mutation(manualServer().call, { preview: (show) => show(folder, (old) => ({ ...old, name: "new" })) })();
    folder(1).set(await folder(2).get());
    await settle();
    expect([folder(1).value.name, folder(1).value.id]).toEqual(["new", 2]);
  });
});
