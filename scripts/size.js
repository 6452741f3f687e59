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
    "signal, computed, lazy, lazyAsync, family, batched, entity, invalidateTags, mutation, paged, tracked, formOf, defineStore, revalidateOnFocus, closeStore",
  "lazy-signals/react": "storeContext, useValue, useResult, useField",
  "lazy-signals/storage": "persist",
};
const FORMS_AND_STATE = {
  "react-hook-form": "useForm, useFieldArray, useController",
  "@hookform/resolvers/standard-schema": "standardSchemaResolver",
  zustand: "create",
};
const ON_REACT_QUERY = {
  "@tanstack/react-query": "QueryClient, HydrationBoundary, useQuery, useInfiniteQuery, useMutation, useQueryClient",
  "@tanstack/react-query-persist-client": "PersistQueryClientProvider",
  "@tanstack/query-async-storage-persister": "createAsyncStoragePersister",
  "@normy/react-query": "QueryNormalizerProvider, useQueryNormalizer",
  "@yornaath/batshit": "create as createBatcher, keyResolver",
  ...FORMS_AND_STATE,
};
const ON_TANSTACK_DB = {
  "@tanstack/react-db": "createCollection, useLiveQuery, useLiveInfiniteQuery, eq",
  "@tanstack/query-db-collection": "queryCollectionOptions",
  "@tanstack/offline-transactions": "startOfflineExecutor",
  "@tanstack/query-core": "QueryClient",
  ...FORMS_AND_STATE,
};

export function measureSizes() {
  const own = (names) => ({ label: `\`${names.replaceAll(", ", "` + `")}\``, ...bundle({ "lazy-signals": names }) });
  return [
    own("lazy, LazyTimer"),
    own("lazy, lazyAsync, family"),
    own("tracked"),
    // With signals-core, as the peers that it replaces have all that they need.
    { label: "a whole React app", ...bundle(APP, ["react"]) },
    { label: "the same on React Query", ...bundle(ON_REACT_QUERY, ["react"]) },
    { label: "the same on TanStack DB", ...bundle(ON_TANSTACK_DB, ["react"]) },
  ];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { label, bytes, files } of measureSizes()) {
    console.log(`${label}: ${bytes} B`);
    if (process.argv.includes("--profile")) console.table(files.sort((a, b) => b.minified - a.minified));
  }
}
