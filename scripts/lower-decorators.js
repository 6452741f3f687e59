import { transform } from "esbuild";

/** A Vite plugin. Vite passes standard decorators through as they are, and no engine runs them yet. */
export function lowerDecorators() {
  return {
    name: "lower-decorators",
    enforce: "pre",
    transform(code, id) {
      if (!id.endsWith(".ts") || !/^\s*@[a-z]/m.test(code)) return undefined;
      return transform(code, { loader: "ts", target: "es2022", sourcemap: true, sourcefile: id });
    },
  };
}
