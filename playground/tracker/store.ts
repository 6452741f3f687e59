// All of the client's state. The server makes one for each request, and the browser one for each sign-in.
import { computed, family, formOf, lazyAsync, listen, mutation, paged, type Show, signal, tracked } from "lazy-signals";
import { type Api, Refusal } from "./api.js";
import { type Draft, draftSchema, type Filter, type Row, routeOf, type Status, type User } from "./model.js";

const EMPTY: Draft = { title: "", body: "", checklist: [], version: 0 };
const toDraft = ({ title, body, checklist, version }: Draft): Draft => ({ title, body, checklist, version });
const retry = {
  attempts: 2,
  delay: (attempt: number) => attempt * 300,
  when: (error: unknown) => !(error instanceof Refusal),
};

export function createStore(api: Api, me: User | null, startUrl: string) {
  const url = signal(startUrl);
  const route = computed(() => routeOf(url.value));
  const notice = signal("");

  // Everything has the tag "server", which comes after a lost connection.
  const users = lazyAsync(({ signal }) => api.users(signal), { retry, tags: ["server"] });
  const issue = family((id: number) =>
    lazyAsync(({ signal }) => api.issue(id, signal), { retry, tags: ["server", `issue:${id}`] }),
  );
  const comments = family((id: number) =>
    lazyAsync(({ signal }) => api.comments(id, signal), { retry, tags: ["server", `comments:${id}`] }),
  );
  const list = family(
    (filter: Filter) =>
      paged(({ signal }, before?: number) => api.issues(filter, before, signal), {
        next: (page) => page.next,
        items: (page) => page.rows,
        retry,
        // An edit reloads the row's page. Only a change that can move a row into the list reloads all of it.
        tags: [
          "server",
          "created",
          filter.status && "statuses",
          filter.search && "titles",
          (page) => page.rows.map(({ id }) => `issue:${id}`),
        ],
      }),
    { max: 20 },
  );

  function showRow(show: Show, id: number, change: (row: Row) => Partial<Row>): void {
    const update = <T extends Row>(row: T): T => (row.id === id ? { ...row, ...change(row) } : row);
    show(issue(id), (old) => old && update(old));
    show(list, (pages) => pages.map((page) => ({ ...page, rows: page.rows.map(update) })));
  }
  const like = mutation(api.like, {
    preview: (show, id, isLiked) =>
      showRow(show, id, (row) => ({ isLiked, likes: row.likes + +isLiked - +row.isLiked })),
    invalidates: (id) => `issue:${id}`,
    queue: (id) => id,
  });
  const setStatus = mutation(api.setStatus, {
    preview: (show, id, status: Status) => showRow(show, id, () => ({ status })),
    invalidates: (id) => [`issue:${id}`, "statuses"],
    queue: (id) => id,
  });
  const comment = mutation(api.comment, {
    preview: (show, id, text) =>
      show(comments(id), (old) => [...old, { id: `new ${old.length}`, author: me?.name ?? "", text }]),
    invalidates: (id) => `comments:${id}`,
    queue: (id) => id,
  });
  const save = mutation(api.save, { invalidates: (id) => (id === "new" ? "created" : [`issue:${id}`, "titles"]) });
  for (const write of [like, setStatus, comment]) {
    listen(write, (event) => {
      if (event.type === "failed") notice.value = (event.error as Error).message;
    });
  }

  const draft = family((id: number | "new") => {
    const record = tracked(EMPTY, { schema: draftSchema, id: "id", isNew: id === "new" });
    if (id !== "new") record.follow(issue(id), (loaded) => loaded && toDraft(loaded));
    return record;
  });

  /** Resolves to the issue's id once it is saved. */
  async function submit(id: number | "new"): Promise<number | undefined> {
    const form = formOf(draft(id));
    let savedId = id;
    async function send({ snapshot }: { snapshot: Draft }): Promise<Draft> {
      const saved = await save(id, snapshot);
      savedId = saved.id;
      return toDraft(saved);
    }
    const isSaved = await form.submit(send, { rebase: true });
    if (form.error instanceof Refusal) form.setIssues(form.error.issues);
    if (isSaved && id === "new") draft.delete(id);
    return isSaved ? Number(savedId) : undefined;
  }

  /** Loads what the page at `url` shows, for the server to render. */
  function preload(): Promise<unknown> {
    const at = route.value;
    const shown = [
      users,
      at.page === "list" && list(at.filter),
      "id" in at && issue(at.id),
      at.page === "issue" && comments(at.id),
    ];
    return Promise.all(shown.map((load) => (load ? load.get() : undefined)));
  }

  return {
    me,
    url,
    route,
    notice,
    users,
    list,
    issue,
    comments,
    draft,
    like,
    setStatus,
    comment,
    save,
    submit,
    preload,
  };
}

export type Store = ReturnType<typeof createStore>;
