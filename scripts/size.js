// What each import adds to a user's bundle, minified and gzipped. `--profile` lists it by file.
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** `imports` has the names for each package. */
export function bundle(imports, external = ["@preact/signals-core"]) {
  const { outputFiles, metafile } = buildSync({
    stdin: {
      contents: Object.entries(imports)
        .map(([from, names]) => `export { ${names} } from "${from}";`)
        .join("\n"),
      resolveDir: fileURLToPath(new URL("..", import.meta.url)),
    },
    external,
    // The repository's own tsconfig.json would point the import at the source, and not at the build.
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: "esm",
    metafile: true,
    write: false,
  });
  const files = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .map(([path, { bytesInOutput }]) => ({ file: path.replace(/.*dist\/esm\//, ""), minified: bytesInOutput }))
    .filter(({ minified }) => minified > 0);
  return { bytes: gzipSync(outputFiles[0].contents, { level: 9 }).length, files };
}

const APP = {
  "lazy-signals":
    "signal, computed, lazy, lazyAsync, family, invalidateTags, mutation, paged, tracked, formOf, revalidateOnFocus, closeStore",
  "lazy-signals/react": "useValue, useResult, useField",
};
const APP_ON_PEERS = {
  "@tanstack/react-query": "QueryClient, QueryClientProvider, useQuery, useInfiniteQuery, useMutation, useQueryClient",
  "react-hook-form": "useForm, useFieldArray, useController",
  zustand: "create",
};

export function measureSizes() {
  const own = (names) => ({ label: `\`${names.replaceAll(", ", "` + `")}\``, ...bundle({ "lazy-signals": names }) });
  return [
    own("lazy, LazyTimer"),
    own("lazy, lazyAsync, family"),
    own("tracked"),
    // With signals-core, as the peers that it replaces have all that they need.
    { label: "a whole React app", ...bundle(APP, ["react"]) },
    { label: "the same on React Query, react-hook-form and Zustand", ...bundle(APP_ON_PEERS, ["react"]) },
  ];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { label, bytes, files } of measureSizes()) {
    console.log(`${label}: ${bytes} B`);
    if (process.argv.includes("--profile")) console.table(files.sort((a, b) => b.minified - a.minified));
  }
}
