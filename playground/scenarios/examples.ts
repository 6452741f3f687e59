// The manual's examples, as scenarios.
import type { Block } from "../runtime/blocks.js";
import { loadImports } from "../runtime/imports.js";
import type { Program } from "../runtime/prepare.js";
import type { Scenario } from "./index.js";

const PAGES = import.meta.glob<(Block & { program: Program })[]>(["../../README.md", "../../docs/*.md"], {
  query: "?examples",
  import: "default",
  eager: true,
});

export async function findExample(id: string): Promise<Scenario | undefined> {
  const example = Object.values(PAGES)
    .flat()
    .find((block) => block.id === id);
  if (!example) return undefined;
  await loadImports(example.code);
  return {
    id,
    label: example.heading,
    title: `From the manual: ${example.heading}`,
    try: "Change the code, or press the buttons on a card.",
    notice: "Each line that ends in an arrow shows what it gave under Results.",
    program: example.program,
  };
}
