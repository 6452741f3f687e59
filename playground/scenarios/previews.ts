import { lazyAsync, mutation } from "lazy-signals";
import { request, ui } from "playground";

const server = ["bread"];

const list = lazyAsync(
  ({ signal }) => request("GET /list", [...server], signal),
  { name: "list" },
);
list.set([...server]);

// No rollback code: a failure removes its own preview.
const add = mutation(
  async (item: string) => {
    await request(`POST ${item}`, null);
    server.push(item);
  },
  {
    name: "add",
    preview: (show, item) => show(list, (old) => [...old, item]),
  },
);

ui.output("List", () => list.value?.join(", "));
ui.output(
  "Last refusal",
  () => (add.error as Error | undefined)?.message,
);
for (const item of ["milk", "tea"]) {
  ui.button(`Add ${item}`, () => void add(item));
}
