// Finding a field's controls in the page. Their props mark them, so that a binding needs no `ref`.
import { soon } from "../../../errors.js";
import type { Control } from "./conversion.js";

export type ControlElement = HTMLInputElement & Pick<HTMLSelectElement, "options" | "selectedOptions">;

let index: Map<string, ControlElement[]> | undefined;

/** One search serves all the fields that mount together. With `isFresh` it looks again if it finds none. */
export function findControls(id: string, isFresh?: boolean): ControlElement[] {
  if (!globalThis.document) return [];
  if (!index || (isFresh && !index.has(id))) {
    index = new Map();
    for (const element of document.querySelectorAll<ControlElement>("[data-field]")) {
      const itsId = element.dataset.field as string;
      index.set(itsId, [...(index.get(itsId) ?? []), element]);
    }
    soon(() => {
      index = undefined;
    });
  }
  return index.get(id) ?? [];
}

/** Whether a control differs from what the server's HTML gave it. */
export function wasChanged(control: ControlElement): boolean {
  if (control.type === "checkbox" || control.type === "radio") return control.checked !== control.defaultChecked;
  if (control.type === "file") return !!control.files?.length;
  if (control.options) {
    const options = [...control.options];
    const implicit =
      control.multiple || options.some((option) => option.defaultSelected)
        ? undefined
        : options.find((option) => !option.disabled);
    return options.some((option) => option.selected !== (option.defaultSelected || option === implicit));
  }
  // A control tidies its text: a range fills in its middle, and a text input drops line breaks. A fresh one does the same.
  const untouched = control.cloneNode(true) as ControlElement;
  untouched.value = control.defaultValue;
  return control.value !== untouched.value;
}

/** The control as it is now. Hydration may overwrite it before the field can take its value. */
export function copyControl(control: ControlElement): Control {
  const { type, value, checked, multiple, selectedOptions } = control;
  // No code could put a file back, so the adapters leave this one alone.
  if (type === "file") return control;
  return {
    type,
    value,
    checked,
    multiple,
    selectedOptions: Array.from(selectedOptions ?? []),
  };
}

const FOCUSABLE = "input, select, textarea, button, [tabindex], [contenteditable]";

/** Focuses the first element in the page's order that has one of the ids, as its mark or in `aria-describedby`. */
export function focusFirst(ids: ReadonlySet<string>): void {
  for (const element of document.querySelectorAll<ControlElement>("[data-field], [aria-describedby]")) {
    const itsIds = [element.dataset.field ?? "", ...(element.getAttribute("aria-describedby") ?? "").split(/\s+/)];
    if (!itsIds.some((id) => ids.has(id))) continue;
    const chosen =
      element.type === "radio" ? findControls(itsIds[0] as string, true).find((radio) => radio.checked) : undefined;
    // A kit may describe a wrapper, and not the element that takes the focus.
    for (const candidate of [chosen ?? element, ...element.querySelectorAll<HTMLElement>(FOCUSABLE)]) {
      candidate.focus();
      if (document.activeElement === candidate) return;
    }
  }
}
