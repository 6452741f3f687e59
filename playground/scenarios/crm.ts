import {
  configurable,
  effect,
  family,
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
      tags: ["customers"],
      ttl: { seconds: 30 },
      clock,
    },
  ),
);

const pipeline = lazy(
  () => server.acme.deal + server.nordic.deal,
  {
    name: "pipeline",
    tags: ["customers"],
  },
);
pipeline.value;

// What the user is typing. It follows the server, and edits stay.
const draft = family((id: Id) =>
  tracked({ deal: 0 }, { name: `${id} draft` }),
);
const selected = signal<Id>("acme", { name: "selected" });
effect(() => {
  const loaded = customer(selected.value).value;
  if (loaded) draft(selected.value).rebase(loaded);
});

const save = (id: Id) =>
  draft(id).save(async ({ patch }) => {
    await request(
      `PATCH /crm/${id} ${JSON.stringify(patch)}`,
      null,
    );
    Object.assign(server[id], patch);
    invalidateTags("customers");
  });

ui.input("Customer", selected, ["acme", "nordic"]);
ui.input("Deal", () => draft(selected.value).field("deal"));
ui.button("Save", () => save(selected.value));

// A nudge, five seconds after the last edit.
const idle = LazyTimer.initializeUnraised({ clock, name: "idle" });
observeChanges(draft).subscribe(() => idle.reset({ seconds: 5 }));
ui.output("Draft", () => {
  const { isDirty, status } = draft(selected.value);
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
