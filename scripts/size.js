// What each import adds to a user's bundle: minified and gzipped, without the peer. `--profile` lists it by file.
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

export const BUDGETS = [
  { label: "`lazy` + `LazyTimer`", names: "{ lazy, LazyTimer }", budget: 7500 },
  { label: "`lazy` + `lazyAsync` + `family`", names: "{ lazy, lazyAsync, family }", budget: 12_500 },
  { label: "`tracked`", names: "{ tracked }", budget: 9800 },
];

export function bundle(names) {
  const { outputFiles, metafile } = buildSync({
    stdin: {
      contents: `export ${names} from "lazy-signals";`,
      resolveDir: fileURLToPath(new URL("..", import.meta.url)),
    },
    external: ["@preact/signals-core"],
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
  return { bytes: gzipSync(outputFiles[0].contents, { level: 9 }).length, files, code: outputFiles[0].text };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { label, names, budget } of BUDGETS) {
    const { bytes, files } = bundle(names);
    console.log(`${label}: ${bytes} B, budget ${budget} B${bytes > budget ? `, MISSED by ${bytes - budget} B` : ""}`);
    if (process.argv.includes("--profile")) console.table(files.sort((a, b) => b.minified - a.minified));
    if (bytes > budget) process.exitCode = 1;
  }
}
