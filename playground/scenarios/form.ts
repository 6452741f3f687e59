import { lazy, tracked } from "lazy-signals";
import { request, ui } from "playground";

const form = tracked(
  { name: "Ann", city: "Oslo" },
  { name: "form" },
);

// One dependency for each field: the city leaves this fresh.
const greeting = lazy(() => `Hello ${form.data.name}`, {
  name: "greeting",
});
greeting.value;

ui.input("Name", form.field("name"));
ui.input("City", form.field("city"));

// Success moves the original only at the paths that were sent.
ui.button("Save", () =>
  form.save(({ patch }) =>
    request(`PATCH ${JSON.stringify(patch)}`, null),
  ),
);
ui.button("Revert", () => form.revert());

ui.output("Original", () => form.original);
ui.output("Draft", () => form.snapshot);
ui.output("Patch", () => form.patch);
