import {
  closeStore,
  defineStore,
  lazyAsync,
  mutation,
  signal,
} from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { clock, request, ui } from "playground";

const network = signal("off", { name: "network" });
const server = new Set<string>();
const disk = new Map<string, string>();

async function post(item: string): Promise<void> {
  if (network.peek() === "off")
    throw new TypeError("Failed to fetch");
  await request(`POST ${item}`, null);
  server.add(item);
}

const openPage = defineStore(
  () => {
    const list = lazyAsync(() => [...server], { name: "list" });
    const add = mutation(post, {
      name: "add",
      durable: true,
      retry: { delay: () => 1000 },
      preview: (show, item) =>
        show(list, (old) => [...new Set([...old, item])]),
    });
    persist({ add }, { key: "me", storage: disk });
    return { list, add };
  },
  { clock },
);

let page = openPage();
const reloads = signal(0, { name: "reloads" });
function current(): typeof page {
  reloads.value;
  return page;
}

ui.input("Network", network, ["off", "on"]);
for (const item of ["milk", "tea"]) {
  ui.button(`Add ${item}`, () => void page.add(item));
}
ui.button("Reload the page", () => {
  closeStore(page);
  page = openPage();
  reloads.value++;
});
ui.output("List", () => current().list.value?.join(", "));
ui.output("Calls", () => {
  const { pending, isWaiting, failed } = current().add;
  return `${pending.length} ${isWaiting ? "waiting" : "pending"}, ${failed.length} refused`;
});
