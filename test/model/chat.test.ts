// A chat against a server that answers late, out of order or not at all, and pushes every change, the sender's own too.
import { effect, entity, lazyAsync, ManualClock, mutation, paged } from "lazy-signals";
import { expect, test } from "vitest";
import { outcomeOf, turn } from "../support/loads.ts";
import { expectingNoReports, settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const PAGE = 3;

function createServer(random) {
  let serial = 0;
  const server = { rows: [], pushes: [], pending: [], isFlaky: true };
  server.post = (id = `theirs ${serial}`) => {
    server.rows.push({ id, at: ++serial, text: "new" });
    server.pushes.push({ type: "posted", row: { ...server.rows.at(-1) } });
    return { ...server.rows.at(-1) };
  };
  server.edit = (id, text) => {
    const row = server.rows.find((each) => each.id === id);
    if (row) server.pushes.push({ type: "edited", row: { ...Object.assign(row, { text }) } });
    return row && { ...row };
  };
  server.delete = (id) => {
    server.rows = server.rows.filter((row) => row.id !== id);
    server.pushes.push({ type: "deleted", row: { id } });
  };
  server.page = (direction, cursor) => {
    const isForward = direction === "forward";
    const side = server.rows.filter(({ at }) => (isForward ? at > cursor : at < cursor));
    const rows = structuredClone(isForward ? side.slice(0, PAGE) : side.slice(-PAGE));
    const from = isForward ? cursor + 1 : (rows[0]?.at ?? cursor);
    const to = isForward ? (rows.at(-1)?.at ?? cursor) : cursor - 1;
    return {
      rows,
      from,
      to,
      hasPrevious: server.rows.some(({ at }) => at < from),
      hasNext: server.rows.some(({ at }) => at > to),
    };
  };
  /** Each request takes two steps: the server works, and later the answer arrives. Either may fail. */
  server.ask = (work) =>
    new Promise((resolve, reject) => {
      const fails = () => server.isFlaky && random.oneIn(10);
      server.pending.push(() => {
        if (fails()) return reject(new Error("refused"));
        const answer = work();
        server.pending.push(() => (fails() ? reject(new Error("lost")) : resolve(answer)));
      });
    });
  for (let count = 0; count < 10; count++) server.post();
  server.pushes.length = 0;
  return server;
}

/** A new message goes at the end, if the end is loaded. A client's id makes this safe to apply twice. */
const append = (row) => (pages) => {
  const last = pages.at(-1);
  if (last.hasNext || row.at <= last.to || pages.some((page) => page.rows.some(({ id }) => id === row.id)))
    return pages;
  return pages.with(-1, { ...last, rows: [...last.rows, row].sort((a, b) => a.at - b.at) });
};

function createStore(server, clock, max) {
  const messages = entity("message");
  const list = paged(({ direction }, cursor) => server.ask(() => server.page(direction, cursor)), {
    ...{ first: 4, max, clock, tags: [messages.in((page) => page.rows)] },
    next: (page) => (page.hasNext ? page.to : null),
    previous: (page) => (page.hasPrevious ? page.from : null),
    items: (page) => page.rows,
  });
  const pinned = lazyAsync(() => server.ask(() => structuredClone(server.rows.filter(({ at }) => at < 11 && at % 2))), {
    clock,
    tags: [messages.in((rows) => rows)],
  });
  return {
    list,
    pinned,
    send: mutation((id) => server.ask(() => server.post(id)), {
      preview: (show, id) => show(list, append({ id, at: Infinity, text: "new" })),
      confirm: (saved) => list.update(append(saved)),
    }),
    edit: mutation((id, text) => server.ask(() => server.edit(id, text)), {
      preview: (show, id, text) => show(messages(id), (old) => ({ ...old, text })),
      confirm: (saved) => saved && messages.merge(saved),
    }),
    remove: mutation((id) => server.ask(() => server.delete(id)), {
      preview: (show, id) => show(messages(id), () => null),
      confirm: (_, id) => messages.remove(id),
    }),
    receive({ type, row }) {
      if (type === "posted") list.update(append(row));
      else if (type === "edited") messages.merge(row);
      else messages.remove(row.id);
    },
  };
}

async function simulate(seed) {
  const random = createRandom(seed);
  const clock = new ManualClock();
  const server = createServer(random);
  const max = random.pick([2, 3, undefined]);
  const store = createStore(server, clock, max);
  const { list, pinned } = store;
  const [outcomes, doubled, screen] = [[], [], {}];
  const stop = effect(() => {
    Object.assign(screen, { list: list.items, pinned: pinned.value });
    if (new Set(screen.list.map(({ id }) => id)).size < screen.list.length) doubled.push(screen.list);
  });
  let serial = 0;
  const anyId = () => random.pick([...server.rows, { id: "gone" }]).id;
  const call = (promise) => void outcomes.push(outcomeOf(promise));
  const receive = () => server.pushes.length && store.receive(server.pushes.shift());
  const steps = [
    ...Array(8).fill(() => server.pending.splice(random.below(server.pending.length || 1), 1)[0]?.()),
    ...Array(4).fill(receive),
    () => call(store.send(`mine ${++serial}`)),
    () => call(store.edit(anyId(), `mine ${++serial}`)),
    () => random.oneIn(2) && call(store.remove(anyId())),
    () => void server.post(),
    () => void server.edit(anyId(), `theirs ${++serial}`),
    () => random.oneIn(2) && server.delete(anyId()),
    () => call(list.loadMore()),
    () => call(list.loadPrevious()),
    () => random.oneIn(3) && random.pick([list, pinned]).invalidate(),
    () => clock.advance(400),
  ];
  async function runDown() {
    for (let [quiet, round] = [0, 0]; quiet < 2; quiet = server.pending.length + server.pushes.length ? 0 : quiet + 1) {
      expect(round++, "requests go on for ever").toBeLessThan(200);
      for (const request of server.pending.splice(0)) request();
      while (server.pushes.length) receive();
      await settle();
      if (!server.pending.length && !quiet) await turn();
    }
  }

  for (let round = 0; round < 4; round++) {
    server.isFlaky = true;
    for (let left = random.pick([5, 20, 60]); left > 0; left--) {
      random.pick(steps)();
      await settle();
    }
    server.isFlaky = false;
    await runDown();
    for (const each of [list, pinned]) if (each.state === "failed") call(each.get());
    await runDown();
    clock.advance(1000);
    const [first, last] = [list.value[0], list.value.at(-1)];
    expect(screen.list).toEqual(server.rows.filter(({ at }) => at >= first.from && (at <= last.to || !last.hasNext)));
    expect(screen.pinned).toEqual(server.rows.filter(({ at }) => at < 11 && at % 2));
    expect([
      list.value.length <= (max ?? Infinity),
      outcomes.filter((outcome) => !Object.keys(outcome).length),
    ]).toEqual([true, []]);
  }
  expect(doubled).toEqual([]);
  stop();
}

test("at rest the screen equals the server, every promise has settled, and no row ever showed twice", {
  timeout: 3_600_000,
}, async () => {
  await forEachSeed(process.env.MODEL_SEEDS ?? 100, expectingNoReports(simulate), process.env.MODEL_SEED);
});
