// The controls that a scenario's small app is made of.
import { effect, type Signal } from "lazy-signals";
import type { Observable } from "rxjs";
import { asText } from "./describe.js";
import type { Host } from "./host.js";

const MOST_LINES = 6;

export type InputValue = string | number;

export type Widget = { label: string } & (
  | { kind: "input"; signal?: Signal<InputValue>; value?: InputValue; choices?: readonly InputValue[] }
  | { kind: "button"; action(): unknown }
  | { kind: "output"; text: string; isCode?: boolean }
  | { kind: "log"; lines: string[] }
);

export interface Ui {
  /** A field for a signal of text or a number, or a menu if there are choices. A function picks the signal, if any. */
  input<T extends InputValue>(
    label: string,
    source: Signal<T> | (() => Signal<T> | undefined),
    choices?: readonly T[],
  ): void;
  button(label: string, action: () => unknown): void;
  /** Shows what `read` returns. It is an effect, so it is a reader of whatever `read` reads. */
  output(label: string, read: () => unknown): void;
  /** The latest lines of `lines`, and of those passed to the function that it returns. */
  log(label: string, lines?: Observable<unknown>, most?: number): (line: unknown) => void;
}

/** The visitor's text is not type-checked, and a widget that cannot be drawn would fail at every redraw. */
function check(widget: string, label: unknown, isGood: boolean, expected: string): void {
  if (typeof label !== "string" || !isGood) throw new TypeError(`ui.${widget} takes a label and ${expected}.`);
}

export function createUi(host: Host, widgets: Widget[]): Ui {
  const { lifetime, changes } = host;

  /** Adds the widget, and keeps what `read` returns assigned to it. */
  function addLive<Shown extends Widget>(widget: Shown, read: () => Partial<Shown>): void {
    widgets.push(widget);
    const stop = effect(() => {
      Object.assign(widget, read());
      changes.next();
    });
    lifetime.add(stop);
  }

  function readSafely(read: () => unknown): { text: string; isCode: boolean } {
    try {
      const value = read();
      return { text: asText(value), isCode: typeof value === "object" };
    } catch (error) {
      return { text: asText(error), isCode: false };
    }
  }

  return {
    input(label, source, choices) {
      check("input", label, typeof source === "function" || !!source?.peek, "a signal");
      const areChoices = Array.isArray(choices) && choices.every((choice) => Object(choice) !== choice);
      check("input", label, choices === undefined || areChoices, "a signal, and then at most an array of choices");
      addLive<Widget>({ kind: "input", label, choices }, () => {
        const signal = typeof source === "function" ? source() : source;
        return { signal, value: signal?.value };
      });
    },
    button(label, action) {
      check("button", label, typeof action === "function", "a function");
      widgets.push({ kind: "button", label, action });
    },
    output(label, read) {
      check("output", label, typeof read === "function", "a function");
      addLive<Widget>({ kind: "output", label, text: "" }, () => readSafely(read));
    },
    log(label, source, most = MOST_LINES) {
      check("log", label, source === undefined || !!source?.subscribe, "at most an observable");
      const lines: string[] = [];
      function add(line: unknown): void {
        lines.push(asText(line));
        lines.splice(0, lines.length - most);
        changes.next();
      }
      widgets.push({ kind: "log", label, lines });
      lifetime.add(source?.subscribe({ next: add, error: host.report }));
      return add;
    },
  };
}
