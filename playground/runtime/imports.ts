// What a text imports, and what to say if the page cannot give it that.
import { type Program, typescript } from "./prepare.js";

/** These are fetched by the first text that imports them. */
const OPTIONAL: Record<string, () => Promise<object>> = {
  zod: () => import("zod"),
  "zustand/vanilla": () => import("zustand/vanilla"),
};
export const optionalModules: Record<string, object> = {};

const CANNOT_RUN: [pattern: RegExp, why: string][] = [
  [
    /^(lazy-signals\/|@)?(react|vue|svelte|preact|angular|next)\b/,
    "The playground runs stores, and no components. Show a value with ui.output",
  ],
  [/^(redis$|node:)/, "It needs a server, and the playground is only a page"],
  [/^\./, "The playground has only this one file"],
];

const lineAt = (source: string, index: number): number => source.slice(0, index).split("\n").length;

/** It goes by the text alone, since a component is no TypeScript that the page could parse. */
export async function loadImports(source: string): Promise<void> {
  for (const { 1: name = "", index } of source.matchAll(/^[ \t]*import\s(?:[^;"']*?from\s*)?["'](.+?)["']/gm)) {
    const why = CANNOT_RUN.find(([pattern]) => pattern.test(name))?.[1];
    if (why) throw new Error(`"${name}" cannot be imported here. ${why}. (line ${lineAt(source, index)})`);
    if (Object.hasOwn(OPTIONAL, name)) optionalModules[name] = await (OPTIONAL[name] as () => Promise<object>)();
  }
}

/** Throws, with the line, for a module or a name that is not there. */
export function checkImports({ source, code }: Program, modules: Record<string, object>): void {
  const tree = typescript.parse(source);
  const textOf = (node: { from: number; to: number } | null): string => source.slice(node?.from, node?.to);
  for (const declaration of tree.topNode.getChildren("ImportDeclaration")) {
    const name = textOf(declaration.getChild("String")).slice(1, -1);
    // An import of types alone is not in the code.
    if (!code.includes(`require(${JSON.stringify(name)})`)) continue;
    const module = Object.hasOwn(modules, name) ? modules[name] : undefined;
    if (!module) {
      const known = [...new Set([...Object.keys(modules), ...Object.keys(OPTIONAL)])].join(", ");
      throw new Error(`"${name}" cannot be imported here. Use ${known}. (line ${lineAt(source, declaration.from)})`);
    }
    for (let part = declaration.getChild("ImportGroup")?.firstChild; part; part = part.nextSibling) {
      const isImportedName = /^Variable/.test(part.name) && part.prevSibling?.name !== "as";
      const isUsed =
        isImportedName && new RegExp(`\\bimport_\\w+\\.${textOf(part).replaceAll("$", "\\$")}\\b`).test(code);
      if (isUsed && !(textOf(part) in module))
        throw new Error(`"${name}" has no export named ${textOf(part)}. (line ${lineAt(source, part.from)})`);
    }
  }
}
