import { invalidateTags, paged } from "lazy-signals";
import { request, ui } from "playground";

const server = [..."abcdefghij"];

const feed = paged(
  ({ signal }, page: number) =>
    request(
      `GET page ${page + 1}`,
      server.slice(page * 2, page * 2 + 2),
      signal,
    ),
  {
    name: "feed",
    first: 0,
    next: (_, page) => (page < 4 ? page + 1 : null),
    // Each page is tagged with the rows that it has.
    tags: [(rows) => rows.map((row) => row.toLowerCase())],
  },
);

ui.output("Rows", () => feed.items.join(" "));
ui.button("Load more", () => void feed.loadMore());
ui.button("Edit row c", () => {
  server[2] = server[2] === "c" ? "C" : "c";
  invalidateTags("c");
});
