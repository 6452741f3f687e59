import type { Issue } from "lazy-signals";

/** One value of a radio group or a select, or one item of a field that is an array. */
export type OptionOf<Value> = Value extends readonly (infer Item)[] ? Item : Value;

/** One field of a form. `Props` are the framework's props for a control. */
export interface FieldOf<Value, Props> {
  readonly value: Value;
  readonly issues: readonly Issue[];
  readonly isDirty: boolean;
  readonly isTouched: boolean;
  /** For an `<input>`, a `<textarea>` or a `<select>`. */
  readonly props: Props;
  /** For the element with the message, to which the control's `aria-describedby` points. */
  readonly issueProps: { readonly id: string };
  /** The props for one radio button, or for one checkbox of a group. The value keeps its type. */
  option(value: OptionOf<Value>): Props;
  /** For a kit's own control. */
  set(value: Value): void;
  touch(): void;
}
