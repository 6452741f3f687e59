// Makes a module's text fit to run in the page. The build and the page share this, so an edit runs as the original did.
// No line moves, so that an error can name the visitor's own line.
import { parser } from "@lezer/javascript";

export const COMPILE_OPTIONS = { loader: "ts", format: "cjs", target: "es2022", sourcemap: true } as const;

export interface Program {
  source: string;
  code: string;
  /** The source map from `code` to `source`. */
  map: string;
}

/** What the prepared code calls, as `$page`. */
export interface Hooks {
  /** Called in each round of a loop, and each call of a function. It throws if the page has been held up for too long. */
  loop(): void;
  /** A line that ends in `// →` or `// throws` has run. */
  result(expression: string, outcome: unknown): void;
  fail(error: unknown): void;
}

export const typescript = parser.configure({ dialect: "ts" });

/** Wraps the text in an async function, so that it may `await`. The imports go to the end, from where they are hoisted. */
export function prepare(source: string): string {
  const edits: [from: number, to: number, text: string][] = [];
  const imports: string[] = [];
  function surround(from: number, to: number, before: string, after: string): void {
    edits.push([from, from, before]);
    // Where two end at the same place, the inner one closes first.
    edits.unshift([to, to, after]);
  }

  typescript.parse(source).iterate({
    enter({ name, from, to, node }) {
      const text = source.slice(from, to);
      if (name === "ImportDeclaration") {
        imports.push(text);
        edits.push([from, to, text.replace(/[^\n]/g, "")]);
      } else if (name === "ExportDeclaration") {
        edits.push([from, from + (/^export( default)?/.exec(text)?.[0].length ?? 0), ""]);
      } else if (/^(While|For|Do)Statement$/.test(name)) {
        const body = name === "DoStatement" ? node.firstChild?.nextSibling : node.lastChild;
        if (body) surround(body.from, body.to, "{ $page.loop(); ", " }");
      } else if (/^(Function(Declaration|Expression)|ArrowFunction|MethodDeclaration)$/.test(name)) {
        // A function that calls itself after an `await` is a loop too.
        const body = node.lastChild;
        if (body?.name === "Block") edits.push([body.from + 1, body.from + 1, " $page.loop(); "]);
        else if (body && name === "ArrowFunction") surround(body.from, body.to, "($page.loop(), ", ")");
      } else if (name === "ExpressionStatement" && text.endsWith(";")) {
        const call = `$page.result(${JSON.stringify(text.slice(0, -1))}, `;
        if (source.startsWith(" // →", to)) surround(from, to - 1, `${call}(`, "))");
        if (source.startsWith(" // throws", to)) surround(from, to, "try { ", ` } catch (error) { ${call}error); }`);
      }
    },
  });

  let body = source;
  for (const [from, to, text] of edits.sort((a, b) => a[0] - b[0]).reverse())
    body = body.slice(0, from) + text + body.slice(to);
  return `(async () => { try { ${body}\n} catch (error) { $page.fail(error); } })();\n${imports.join("\n")}`;
}
