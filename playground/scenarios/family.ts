import { family, invalidateTags, lazy } from "lazy-signals";
import { ui } from "playground";

const AISLES = {
  apple: "fruit",
  leek: "greens",
  pear: "fruit",
  kale: "greens",
};
type Id = keyof typeof AISLES;

// One member for each key. Press Watch on one: a member
// in use is never evicted, and does not count towards max.
const product = family(
  (id: Id) =>
    lazy(() => `${id.length} € a kilo`, {
      name: id,
      tags: [AISLES[id]],
    }),
  { name: "product", max: 3 },
);

for (const id of Object.keys(AISLES) as Id[]) {
  ui.button(`Open ${id}`, () => product(id).value);
}
ui.button("Invalidate the fruit", () => invalidateTags("fruit"));
ui.output("Held", () => `${product.size} members`);
