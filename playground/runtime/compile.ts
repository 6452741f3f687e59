import type { TransformFailure } from "esbuild-wasm";
import wasmURL from "esbuild-wasm/esbuild.wasm?url";
import { loadImports } from "./imports.js";
import { COMPILE_OPTIONS, type Program, prepare } from "./prepare.js";

let compiler: Promise<typeof import("esbuild-wasm")> | undefined;

async function loadCompiler(): Promise<typeof import("esbuild-wasm")> {
  try {
    const esbuild = await import("esbuild-wasm/esm/browser.js");
    await esbuild.initialize({ wasmURL });
    return esbuild;
  } catch (cause) {
    compiler = undefined;
    throw new Error("The compiler could not be loaded. Check the connection, and edit again.", { cause });
  }
}

/** The compiler is megabytes, so it is fetched by the first edit. */
export async function compile(source: string): Promise<Program> {
  await loadImports(source);
  compiler ??= loadCompiler();
  const { transform } = await compiler;
  try {
    // The text as it was typed is checked first, since a stray brace would be blamed on the wrapping.
    await transform(source, { loader: "ts" });
    const { code, map } = await transform(prepare(source), COMPILE_OPTIONS);
    return { source, code, map };
  } catch (error) {
    const [first] = (error as TransformFailure).errors ?? [];
    throw first ? new SyntaxError(`line ${first.location?.line}: ${first.text}`) : error;
  }
}
