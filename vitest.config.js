import { defineConfig } from "vitest/config";
import { libraryAliases } from "./scripts/aliases.js";
import { lowerDecorators } from "./scripts/lower-decorators.js";

const CORE = ["test/{graph,time,lazy,load,family,mutation,paged,objects,tracked,bridges,store,model}/**/*.test.ts"];
const built = libraryAliases("dist/esm", "js");

function project(name, include, alias) {
  return {
    plugins: [lowerDecorators()],
    resolve: { alias },
    test: {
      name,
      include,
      execArgv: ["--expose-gc"],
      server: { deps: { inline: ["reactive-framework-test-suite"] } },
      testTimeout: 60_000,
      hookTimeout: 180_000,
    },
  };
}

export default defineConfig({
  test: {
    projects: [
      project("source", ["test/**/*.test.ts"], libraryAliases()),
      project("built", CORE, built),
      project("built on the lowest peer", CORE, [
        ...built,
        { find: "@preact/signals-core", replacement: "signals-core-lowest" },
      ]),
    ],
  },
});
