import { buildSync } from "esbuild";
import { compile } from "svelte/compiler";
import { settle } from "./observe";

/** Bundles a component with Svelte's browser runtime, as an app would, and mounts it. Returns a function that unmounts. */
export async function mountSvelte(source, target, { props, modules = {} }) {
  const contents = `${compile(source, {}).js.code}\nexport { mount, unmount } from "svelte";`;
  const [bundle] = buildSync({
    stdin: { contents, resolveDir: process.cwd() },
    ...{ bundle: true, write: false, globalName: "app", conditions: ["production"], external: Object.keys(modules) },
  }).outputFiles;
  const app = new Function("require", `${bundle.text}; return app;`)((name) => modules[name]);
  const instance = app.mount(app.default, { target, props });
  await settle();
  return () => app.unmount(instance);
}
