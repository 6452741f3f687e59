import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { libraryAliases } from "./scripts/aliases.js";
import { lowerDecorators } from "./scripts/lower-decorators.js";

const CORE = [
  "test/{graph,time,lazy,load,family,mutation,paged,entity,objects,tracked,bridges,store,model}/**/*.test.ts",
  // Their pages have the built library in any case.
  "!test/store/{browser,tabs}.test.ts",
  // These are slow, and about merging and storage. Other tests run that code on the build.
  "!test/{tracked/rows-model,model/tabs}.test.ts",
];
const built = libraryAliases("dist/esm", "js");

const older = (name, path = name) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(`test/older-peers/node_modules/${path}`, import.meta.url)),
});
const OLDER_PEERS = [
  ...["react", "vue", "rxjs"].map((name) => older(name, `${name}/index.js`)),
  older("react-dom/client", "react-dom/client.js"),
  older("react-dom/server", "react-dom/server.browser.js"),
  older("vue/server-renderer", "vue/server-renderer/index.js"),
];

/** A bare lazy has a flat copy of the common check. Running the tests without it keeps the two from drifting apart. */
const withoutFlatCheck = {
  name: "without-flat-check",
  enforce: "pre",
  transform(code, id) {
    if (!id.endsWith("graph/refreshable.ts")) return undefined;
    const start = "_isBare(): boolean {";
    if (!code.includes(start)) throw new Error("The flat check could not be switched off.");
    return code.replace(start, `${start} return false;`);
  },
};

function project(name, include, alias, ...plugins) {
  return {
    plugins: [lowerDecorators(), ...plugins],
    resolve: { alias },
    test: {
      name,
      include,
      exclude: ["**/node_modules/**", "test/apps/**"],
      execArgv: ["--expose-gc"],
      server: { deps: { inline: ["reactive-framework-test-suite"] } },
      testTimeout: 60_000,
      hookTimeout: 180_000,
    },
  };
}

export default defineConfig({
  test: {
    // Vitest leaves one core idle, which on a machine with two is half of it.
    maxWorkers: availableParallelism(),
    projects: [
      project("source", ["test/**/*.test.ts"], libraryAliases()),
      project(
        "without the flat check",
        ["test/{graph,lazy,family,objects}/*.test.ts", "test/model/model.test.ts"],
        libraryAliases(),
        withoutFlatCheck,
      ),
      project(
        "older peers",
        ["test/adapters/{react,vue,rxjs-streams}*.test.ts"],
        [...libraryAliases(), ...OLDER_PEERS],
      ),
      project("built on the lowest peer", CORE, [
        ...built,
        { find: "@preact/signals-core", replacement: "signals-core-lowest" },
      ]),
    ],
  },
});
