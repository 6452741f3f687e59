import type { TransformFailure } from "esbuild-wasm";
import wasmURL from "esbuild-wasm/esbuild.wasm?url";
import { COMPILE_OPTIONS } from "./compile-options.js";

export interface Program {
  source: string;
  code: string;
}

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
  compiler ??= loadCompiler();
  const { transform } = await compiler;
  try {
    return { source, code: (await transform(source, COMPILE_OPTIONS)).code };
  } catch (error) {
    const [first] = (error as TransformFailure).errors ?? [];
    throw first ? new SyntaxError(`line ${first.location?.line}: ${first.text}`) : error;
  }
}
