// Never run. As api.ts, for loads, mutations, lists, forms and stores.
import { explain, family, formOf, type Issue, lazyAsync, listen, mutation, paged, tracked } from "lazy-signals";
import { useField, useResult } from "lazy-signals/react";
import { fromObservable, observeEvents } from "lazy-signals/rxjs";
import { persist } from "lazy-signals/storage";
import { redisTransport } from "lazy-signals/sync";
import * as vue from "lazy-signals/vue";
import { createCluster, createSentinel } from "redis";
import { of } from "rxjs";
import { expectTypeOf as type } from "vitest";
import { z } from "zod";

interface Row {
  id: number;
  liked: boolean;
}
declare function loadRows(cursor?: string): Promise<{ rows: Row[]; next: string | null }>;

const row = family((id: number) =>
  lazyAsync(async (): Promise<Row> => ({ id, liked: false }), { tags: [({ id }) => `${id}`] }),
);
const { result } = row(1);
if (result.status === "ready") type(result.value).toEqualTypeOf<Row>();
if (result.status === "pending") type(result.value).toEqualTypeOf<undefined>();
if (result.status === "failed") type(result.value).toEqualTypeOf<Row | undefined>();
const { status, value } = useResult(row(1), { keepPrevious: true });
if (status === "ready") type(value).toEqualTypeOf<Row>();
type(explain(row(1))?.path[0].name).toEqualTypeOf<string | undefined>();
// @ts-expect-error A tag is text.
lazyAsync(() => 1, { tags: [(count) => count] });

const feed = paged((_, cursor?: string) => loadRows(cursor), {
  next: (page) => page.next,
  items: (page) => page.rows,
  id: (item) => item.id,
});
type(feed.items).toEqualTypeOf<readonly Row[]>();
type(useResult(feed).items).toEqualTypeOf<readonly Row[]>();
type(vue.useResult(() => feed).value.hasMore).toEqualTypeOf<boolean>();
const numbers = paged((_, page) => [page], { first: 1, next: (_, page) => page + 1 });
type(numbers.items).toEqualTypeOf<readonly number[]>();
// @ts-expect-error The next cursor is of another type.
paged((_, cursor?: string) => loadRows(cursor), { next: () => 5 });

const like = mutation(async (id: number, liked: boolean): Promise<Row> => ({ id, liked }), {
  preview(show, id, liked) {
    show(row(id), (old) => ({ ...old, liked }));
    show(row, (old, key) => (type(key).toEqualTypeOf<number>() ? old : { ...old, liked }));
    show(feed, (pages) => pages.map((page) => ({ ...page, rows: page.rows.slice(1) })));
    // @ts-expect-error An update gives the target's type.
    show(row(id), (old) => old.id);
    // @ts-expect-error A record is no target.
    show(tracked({}), (old) => old);
  },
  confirm: (saved, id) => row(id).set(saved),
  invalidates: (id) => [id.toFixed()],
  queue: (id) => type(id).toEqualTypeOf<number>(),
});
type(like(1, true)).toEqualTypeOf<Promise<Row>>();
type(like.pending[0][1]).toEqualTypeOf<boolean>();
observeEvents(like).subscribe((event) => event.type === "succeeded" && type(event.result).toEqualTypeOf<Row>());

listen(row, (event) => event.type === "aborted" && type(event.args).toEqualTypeOf<[id: number]>(), { detailed: true });
// @ts-expect-error Only a detailed listener hears of it.
listen(row(1), (event) => event.type === "aborted");

const form = formOf(tracked({ title: "", rows: [] as Row[] }, { id: ["id"] }));
type(useField(form, "rows.0.liked").value).toEqualTypeOf<boolean>();
type(form.issuesAt([])).toEqualTypeOf<readonly Issue[]>();
form.submit(({ patch }) => patch.title?.trim(), { touch: false, only: ["title"] });
form.record.follow(feed, (pages) => ({ title: "", rows: pages[0].rows }));
// @ts-expect-error The path is misspelt.
useField(form, "titel");
// @ts-expect-error It loads another shape.
form.record.follow(row(1));

const signUp = formOf(tracked({ age: "" }, { schema: z.object({ age: z.coerce.number() }) }));
signUp.submit(({ output }) => type(output).toEqualTypeOf<{ age: number }>());
signUp.check("age", (age) => void type(age).toEqualTypeOf<string>());
signUp.setIssues([{ path: "age", message: "" }, { message: "" }]);
signUp.setIssues([{ path: "age", message: "" }]);
signUp.setIssues([{ path: ["age"], message: "" }]);
signUp.setIssues(JSON.parse("[]") as { path: string; message: string }[]);
// @ts-expect-error The path is misspelt.
signUp.setIssues([{ path: "aeg", message: "" }]);
// @ts-expect-error The path is misspelt.
signUp.check("aeg", () => undefined);

type(fromObservable(of(1), "none").value).toEqualTypeOf<number | string>();
persist({}, { key: "a", storage: localStorage });
persist({}, { key: "a", storage: new Map<string, string>() });
redisTransport(createCluster({ rootNodes: [] }), "tags");
redisTransport(createSentinel({ name: "main", sentinelRootNodes: [] }), "tags");
