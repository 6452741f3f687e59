import { lazyAsync } from "lazy-signals";
import { request, ui } from "playground";

const log = ui.log("What the callers got");

for (const concurrency of [
  "shared",
  "race",
  "independent",
] as const) {
  let sent = 0;
  const price = lazyAsync(
    ({ signal }) => {
      sent++;
      return request(
        `${concurrency} #${sent}`,
        `#${sent}`,
        signal,
      );
    },
    { name: concurrency, concurrency },
  );

  ui.button(`Twice: ${concurrency}`, () => {
    price.invalidate();
    for (const caller of ["A", "B"]) {
      price.get().then(
        (answer) => log(`${concurrency} ${caller}: ${answer}`),
        () => log(`${concurrency} ${caller}: failed`),
      );
    }
  });
}
