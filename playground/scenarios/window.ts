import { paged } from "lazy-signals";
import { request, ui } from "playground";

const log = paged(
  ({ signal, direction }, day: number) =>
    request(`GET day ${day}, ${direction}`, [day], signal),
  {
    name: "log",
    first: 5,
    next: (_, day) => (day < 9 ? day + 1 : null),
    previous: (_, day) => (day > 1 ? day - 1 : null),
    max: 3,
  },
);

ui.output("Days", () => log.items.join(" "));
ui.button("Earlier", () => void log.loadPrevious());
ui.button("Later", () => void log.loadMore());
