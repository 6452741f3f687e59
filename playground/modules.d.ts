declare module "*?scenario" {
  const program: import("./runtime/prepare.js").Program;
  export default program;
}

interface ImportMeta {
  /** Vite's import of several files. */
  glob<T>(patterns: string[], options: { query: string; import: string; eager: true }): Record<string, T>;
}

declare module "*?url" {
  const url: string;
  export default url;
}

declare module "*.css" {}

/** What a scenario imports from the page. Each run gets its own, from `runtime/modules.ts`. */
declare module "playground" {
  export const clock: import("lazy-signals").ManualClock;
  export const request: import("./runtime/requests.js").Requests["send"];
  export const show: import("./runtime/nodes.js").Nodes["add"];
  export const ui: import("./runtime/widgets.js").Ui;
}
