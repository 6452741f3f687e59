import { entity, lazyAsync } from "lazy-signals";
import { request, ui } from "playground";

const server = { id: 1, title: "Crash", likes: 0 };
const issues = entity<typeof server>("issue");

for (const name of ["open", "mine"]) {
  // Each answer has the row as it was when the request was sent.
  const list = lazyAsync(
    ({ signal }) =>
      request(`GET /${name}`, [{ ...server }], signal),
    {
      name,
      tags: [issues.in((rows) => rows)],
    },
  );
  ui.output(`List ${name}`, () =>
    list.value?.map((row) => `${row.title} ♥ ${row.likes}`).join(),
  );
}

// What a socket's handler would do.
ui.button("Push a like", () => {
  server.likes++;
  issues.merge({ id: 1, likes: server.likes });
});
