// Someone types, inserts, removes and moves rows while saves and reloads are answered late or fail, and a second writer
// changes the server. Each row has a mark, and each text names its row's mark, so a stray edit or a twin shows.
import { lazyAsync, tracked } from "lazy-signals";
import { expect, test } from "vitest";
import { settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const MODES = {
  "the id option": { option: "id", field: "id" },
  "another id field": { option: "sku", field: "sku" },
  "ids and no option": { field: "id" },
  "temporary ids": { option: "id", field: "id", isTemporary: true },
  "no ids": {},
  "no ids, and the option": { option: "id" },
  "nested lists": { option: "id", field: "id", isNested: true },
};

const clone = (value) => structuredClone(value);
const listsIn = ({ rows }) => [rows, ...rows.flatMap((row) => (row.rows ? [row.rows] : []))];
const rowsIn = (root) => listsIn(root).flat();

async function simulate(seed, { option, field, isTemporary, isNested }) {
  const random = createRandom(seed);
  let serial = 0;
  function newRow(isTop) {
    const mark = ++serial;
    return { mark, mine: `${mark}:`, theirs: `${mark}:`, ...(isNested && isTop && { rows: [] }) };
  }
  function withIds(root) {
    for (const row of field ? rowsIn(root) : []) if (typeof row[field] !== "number") row[field] = 1000 + ++serial;
    return root;
  }
  let server = withIds({ rows: [newRow(true), newRow(true), newRow(true)] });
  const events = [];
  const reload = lazyAsync(() => {
    const answer = clone(server);
    return new Promise((resolve, reject) => events.push(() => (random.oneIn(5) ? reject() : resolve(answer))));
  });
  const record = tracked(server, option ? { id: option } : {});
  const stop = record.follow(reload);
  const held = new Map();
  /** The edits that the server has yet to accept. */
  const unsaved = new Map();

  function change(root, side) {
    const list = random.pick(listsIn(root));
    const row = random.pick(list);
    const index = random.below(list.length + 1);
    const kind = row ? random.below(6) : 0;
    if (kind === 0) {
      const added = newRow(list === root.rows);
      if (isTemporary && side === "mine") added[field] = `new-${added.mark}`;
      list.splice(index, 0, added);
      if (side === "mine") unsaved.set(added.mark, added.mine);
    } else if (kind === 1) {
      list.splice(list.indexOf(row), 1);
      if (side === "mine") for (const { mark } of [row, ...(row.rows ?? [])]) unsaved.delete(mark);
    } else if (kind === 2) list.splice(index, 0, ...list.splice(list.indexOf(row), 1));
    else {
      row[side] = `${row.mark}:${++serial}`;
      if (side === "mine") unsaved.set(row.mark, row.mine);
    }
  }

  // The server answers with what it stored, so that no other writer's row is among the answer's new ones.
  const send = ({ snapshot }) =>
    new Promise((resolve, reject) => {
      events.push(() => {
        if (random.oneIn(4)) return reject(new Error("refused"));
        server = withIds(clone(snapshot));
        for (const { mark, mine } of rowsIn(server)) if (unsaved.get(mark) === mine) unsaved.delete(mark);
        const answer = clone(server);
        return events.push(() => resolve(answer));
      });
    });

  const edit = () => change(record.data, "mine");
  const deliver = () => events.splice(random.below(events.length || 1), 1)[0]?.();
  const steps = [
    ...[edit, edit, edit, edit, deliver, deliver, deliver, deliver],
    () => record.save(send, { rebase: true }).catch(() => {}),
    () => reload.invalidate(),
    () => {
      change(server, "theirs");
      withIds(server);
      reload.invalidate();
    },
    () => {
      if (!random.oneIn(4)) return;
      record.revert();
      expect(record.snapshot).toEqual(record.original);
      unsaved.clear();
    },
  ];

  for (let step = 0; step < 60; step++) {
    random.pick(steps)();
    await settle();
    for (const root of [record.snapshot, record.original]) {
      const rows = rowsIn(root);
      expect(new Set(rows.map(({ mark }) => mark)).size, "a row was doubled").toBe(rows.length);
      const strays = rows.filter((row) => ![row.mine, row.theirs].every((text) => text.startsWith(`${row.mark}:`)));
      expect(strays, "an edit moved to another row").toEqual([]);
    }
    for (const [row, mark] of held) expect(row.mark, "a held object became another row").toBe(mark);
    for (const row of rowsIn(record.data)) held.set(row, row.mark);
    const present = new Map(rowsIn(record.snapshot).map((row) => [row.mark, row.mine]));
    for (const [mark, text] of unsaved) expect(present.get(mark), "an edit was lost").toBe(text);
    if (unsaved.size) expect(record.isDirty).toBe(true);
  }

  while (events.length || record.isDirty || reload.state !== "fresh") {
    if (!events.length && record.isDirty) record.save(send, { rebase: true }).catch(() => {});
    else if (!events.length) reload.get();
    deliver();
    await settle();
  }
  expect([record.snapshot, record.conflicts]).toEqual([server, []]);
  stop();
}

test.each(Object.entries(MODES))("no edit moves, doubles or is lost, with %s", async (_, mode) => {
  await forEachSeed(process.env.TRACKED_SEEDS ?? 60, (seed) => simulate(seed, mode));
});
