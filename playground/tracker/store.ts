// All of the client's state. The server makes one for each request, and the browser one for each sign-in.
import {
  computed,
  defineStore,
  entity,
  family,
  formOf,
  lazyAsync,
  mutation,
  paged,
  signal,
  tracked,
} from "lazy-signals";
import { type Api, Refusal } from "./api.js";
import { commentSchema, type Draft, draftSchema, type Filter, type Row, routeOf, type User } from "./model.js";

const EMPTY: Draft = { title: "", body: "", checklist: [], version: 0 };
const toDraft = ({ title, body, checklist, version }: Draft): Draft => ({ title, body, checklist, version });

function tracker(api: Api, me: User | null, startUrl: string) {
  const url = signal(startUrl);
  const route = computed(() => routeOf(url.value));

  const rows = entity<Row>("issue");
  const users = lazyAsync(({ signal }) => api.users(signal), { tags: ["users"] });
  const issue = family((id: number) =>
    lazyAsync(({ signal }) => api.issue(id, signal), { tags: [`issue:${id}`, rows.in((one) => one)] }),
  );
  const comments = family((id: number) =>
    lazyAsync(({ signal }) => api.comments(id, signal), { tags: [`comments:${id}`] }),
  );
  const list = family(
    (filter: Filter) =>
      paged(({ signal }, before?: number) => api.issues(filter, before, signal), {
        next: (page) => page.next,
        items: (page) => page.rows,
        // An edit reloads the row's page. Only a change that can move a row into the list reloads all of it.
        tags: ["created", filter.status && "statuses", filter.search && "titles", rows.in((page) => page.rows)],
      }),
    { max: 20 },
  );

  const durable = { durable: true, retry: { delay: () => 1000 } };
  const writes = {
    like: mutation(api.like, {
      ...durable,
      preview: (show, id, isLiked) =>
        show(rows(id), (old) => ({ ...old, isLiked, likes: old.likes + +isLiked - +old.isLiked })),
      confirm: rows.merge,
    }),
    setStatus: mutation(api.setStatus, {
      ...durable,
      preview: (show, id, status) => show(rows(id), (old) => ({ ...old, status })),
      confirm: rows.merge,
      invalidates: () => "statuses",
    }),
    comment: mutation(api.comment, {
      ...durable,
      preview: (show, id, { key = "", text }) =>
        show(comments(id), (old) => [...old.filter((each) => each.key !== key), { key, author: me?.name ?? "", text }]),
    }),
  };
  const save = mutation(api.save, { invalidates: (id) => (id === "new" ? "created" : [`issue:${id}`, "titles"]) });

  const commentDraft = family((_id: number) => tracked({ text: "" }, { schema: commentSchema }));
  const draft = family((id: number | "new") => {
    const record = tracked(EMPTY, { schema: draftSchema, id: "id", isNew: id === "new" });
    if (id !== "new") record.follow(issue(id), (loaded) => loaded && toDraft(loaded));
    return record;
  });

  /** Resolves to the issue's id once it is saved. */
  async function submit(id: number | "new"): Promise<number | undefined> {
    const record = draft(id);
    const form = formOf(record);
    let savedId: number | undefined = id === "new" ? undefined : id;
    if (id === "new") record.data.key ??= crypto.randomUUID();
    async function send({ snapshot }: { snapshot: Draft }): Promise<Draft> {
      const saved = await save(id, snapshot).catch((error) => {
        if (error instanceof Refusal) form.setIssues(error.issues);
        throw error;
      });
      savedId = saved.id;
      return toDraft(saved);
    }
    if (!(await form.submit(send, { rebase: true }))) return undefined;
    if (id === "new" && savedId) {
      // What was typed during the save goes on as a draft of the saved issue.
      draft(savedId).rebase(toDraft(record.original));
      Object.assign(draft(savedId).data, toDraft(record.snapshot));
      draft.delete(id);
    }
    return savedId;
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

  return { me, url, route, rows, users, list, issue, comments, draft, commentDraft, writes, save, submit, preload };
}

export type Store = ReturnType<typeof tracker>;

export const createStore = defineStore(tracker, {
  retry: { attempts: 2, delay: (attempt) => attempt * 300, when: (error) => !(error instanceof Refusal) },
});
