import {
  configurable,
  family,
  formOf,
  invalidateTags,
  LazyTimer,
  lazy,
  lazyAsync,
  signal,
  tracked,
} from "lazy-signals";
import {
  observeChanges,
  observeInvalidations,
} from "lazy-signals/rxjs";
import { clock, request, ui } from "playground";
import { map, merge } from "rxjs";

type Id = "acme" | "nordic";
const server = { acme: { deal: 100 }, nordic: { deal: 250 } };

const api = configurable((base: string) => ({ base }), {
  name: "api",
});
api.setup("/crm");

// What the server has: loaded on read, fresh for half a minute.
const customer = family((id: Id) =>
  lazyAsync(
    ({ signal }) =>
      request(
        `GET ${api.value.base}/${id}`,
        { ...server[id] },
        signal,
      ),
    {
      name: id,
      ttl: { seconds: 30 },
      clock,
    },
  ),
);

const pipeline = lazy(
  () => server.acme.deal + server.nordic.deal,
  {
    name: "pipeline",
    tags: ["deals"],
  },
);
pipeline.value;

// What the user is typing. It follows the server, edits stay,
// and no answer that is older than a save can undo that save.
const draft = family((id: Id) => {
  const record = tracked({ deal: 0 }, { name: `${id} draft` });
  record.follow(customer(id));
  formOf(record).check(
    "deal",
    (deal) => deal <= 0 && "Give an amount.",
  );
  return record;
});
const selected = signal<Id>("acme", { name: "selected" });

const save = (id: Id) =>
  formOf(draft(id)).submit(async ({ patch }) => {
    await request(
      `PATCH /crm/${id} ${JSON.stringify(patch)}`,
      null,
    );
    Object.assign(server[id], patch);
    invalidateTags("deals");
  });

ui.input("Customer", selected, ["acme", "nordic"]);
ui.input(
  "Deal",
  () =>
    customer(selected.value).value &&
    draft(selected.value).field("deal"),
);
ui.button("Save", () => save(selected.value));
ui.button("Try again", () => {
  const id = selected.value;
  if (formOf(draft(id)).error) save(id);
  else customer(id).get();
});

// A nudge, five seconds after the last edit.
const idle = LazyTimer.initializeUnraised({ clock, name: "idle" });
observeChanges(draft).subscribe(() => idle.reset({ seconds: 5 }));
ui.output("Draft", () => {
  const record = draft(selected.value);
  const loaded = customer(selected.value).result;
  if (loaded.status === "pending") return "loading…";
  if (loaded.status === "failed") return loaded.error;
  if (formOf(record).error) return formOf(record).error;
  const [issue] = formOf(record).issuesAt("deal");
  if (issue) return issue.message;
  const { isDirty, status } = record;
  return isDirty && idle.value ? "still unsaved!" : status;
});

const audit = merge(
  observeInvalidations(customer),
  observeInvalidations(pipeline),
);
ui.log(
  "Audit",
  audit.pipe(
    map(
      ({ source, reason }) =>
        `${source.name}: ${"tag" in reason ? `tag ${reason.tag}` : reason.kind}`,
    ),
  ),
);
