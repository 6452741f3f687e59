import { PANEL_HEIGHT } from "./dock.js";

const indents = [2, 3, 4, 5, 6]
  .map((level) => `[aria-level="${level}"] { padding-left: ${level * 14 - 6}px }`)
  .join("\n");
const tone = (name: string, words: string): string =>
  `${words.split(" ").map((word) => `[data-word="${word}"]`)} { --tone: var(--${name}) }`;

// A shadow root keeps the page's rules out, but not what is inherited, and not its rules for the host.
export const STYLES = `
:host { all: initial !important; display: block !important; direction: ltr !important }
* { box-sizing: border-box; margin: 0 }
[hidden] { display: none !important }
.root {
  color-scheme: light dark;
  --panel: light-dark(#fff, #1b1b24); --inset: light-dark(#f6f5f2, #121218); --line: light-dark(#d9d6d0, #3a3a48);
  --text: light-dark(#1d1c24, #ebeaf2); --muted: light-dark(#605e6b, #a5a4b6); --accent: light-dark(#5240cf, #b3a8ff);
  --good: light-dark(#116b3c, #6fdba0); --old: light-dark(#8a4b00, #f5bd5f);
  --bad: light-dark(#b3231b, #ff9a92); --busy: light-dark(#1a56b8, #8fbcff);
  container-type: inline-size; color: var(--text); font: 13px / 1.45 system-ui, sans-serif;
}
.docked { position: fixed; inset: 100% 0 auto; z-index: 2147483647 }
.toggle { position: absolute; right: 8px; top: 7px; border-radius: 14px }
.toggle[aria-expanded="false"] { top: -38px; box-shadow: 0 2px 8px #0003 }
.docked .tools { padding-right: 96px }
.docked .panel { height: ${PANEL_HEIGHT} }
.panel {
  display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 5fr) minmax(0, 5fr) minmax(0, 4fr);
  height: min(420px, 60vh); border: 1px solid var(--line); background: var(--panel);
}
.tools { grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: 6px; padding: 6px 8px; border-bottom: 1px solid var(--line) }
.tools form { display: flex; gap: 6px; margin-left: auto }
.tools input { flex: 1 1 110px; min-width: 0; max-width: 240px }
.tree, .details, .timeline, .unsettled { overflow: auto; padding: 6px 8px }
.activity { display: flex; flex-direction: column; min-height: 0 }
.unsettled { flex: none; max-height: 50%; border-bottom: 1px solid var(--line); background: var(--inset) }
.unsettled:empty { display: none }
.cause { margin-top: 8px; overflow-wrap: anywhere }
.details, .activity { border-left: 1px solid var(--line) }
@container (max-width: 760px) {
  .panel { grid-template: auto minmax(0, 3fr) minmax(0, 4fr) minmax(0, 2fr) / minmax(0, 1fr); height: 80vh }
  .tools form { margin-left: 0 }
  .details, .activity { border-left: 0; border-top: 1px solid var(--line) }
}
button, input { min-height: 26px; padding: 2px 9px; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); color: inherit; font: inherit }
button { cursor: pointer; overflow-wrap: anywhere }
button:hover { border-color: var(--accent) }
[aria-pressed="true"] { background: var(--accent); color: var(--panel) }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px }
code, pre, h2 { font: 12px / 1.5 ui-monospace, Menlo, Consolas, monospace; overflow-wrap: anywhere }
pre { padding: 6px 8px; border-radius: 6px; background: var(--inset); white-space: pre-wrap }
h2 { font-size: 14px; font-weight: 700 }
h3 { margin: 10px 0 4px; color: var(--muted); font-size: 12px }
ol { padding: 0; list-style: none }
header, .actions, .chips, .activity li, [role="treeitem"] { display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 6px }
.actions { margin-top: 6px }
.path li + li::before { content: "→ "; color: var(--old) }
.pair { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); gap: 8px }
[role="treeitem"] { padding: 3px 8px; border-radius: 5px; cursor: pointer }
[role="treeitem"]:hover, [aria-selected="true"] { background: var(--inset) }
[aria-selected="true"] { box-shadow: inset 3px 0 var(--accent) }
[aria-expanded][role]::before { content: "▸" / "" }
[aria-expanded="true"][role]::before { content: "▾" / "" }
${indents}
.muted { color: var(--muted) }
.notes { margin-left: auto; font-size: 12px; overflow-wrap: anywhere }
.badge { --tone: var(--muted); padding: 0 6px; border-radius: 9px; background: color-mix(in srgb, var(--tone) 10%, var(--panel)); color: var(--tone); font-size: 11px; font-weight: 600 }
${tone("good", "fresh clean computed loaded succeeded saved verified")}
${tone("old", "stale dirty invalidated previewed new waiting")}
${tone("bad", "failed aborted conflict saveFailed deleted")}
${tone("busy", "loading saving started pending")}
`;
