import { fileURLToPath } from "node:url";

/** Vite aliases that point "lazy-signals" and its subpaths at the source, or at a folder of the build. */
export function libraryAliases(folder = ".", extension = "ts") {
  const base = fileURLToPath(new URL(`../${folder}/`, import.meta.url));
  return [
    { find: /^lazy-signals$/, replacement: `${base}src/index.${extension}` },
    { find: /^lazy-signals\/storage$/, replacement: `${base}src/store/storage/index.${extension}` },
    { find: /^lazy-signals\/(\w+)$/, replacement: `${base}adapters/$1/index.${extension}` },
  ];
}
