import { type FieldAt, type Form, type Issue, LazyError, type Path, type PathIn, type Signal } from "lazy-signals";
import { useMemo, useState } from "react";
import { useValue } from "./use-value.js";

/** What `onChange` needs of an `<input>`, a `<textarea>` or a `<select>`. */
interface Control {
  type: string;
  value: string;
  checked?: boolean;
  selectedOptions?: ArrayLike<{ value: string }>;
}

/** Spread these onto an `<input>`, a `<textarea>` or a `<select>`. */
export interface FieldProps {
  name: string;
  value?: string | readonly string[];
  checked?: boolean;
  "aria-invalid": true | undefined;
  onChange(event: { target: Control }): void;
  onBlur(): void;
}

/** One field of a form. */
export interface Field<Value> {
  readonly value: Value;
  readonly issues: readonly Issue[];
  readonly isDirty: boolean;
  readonly isTouched: boolean;
  readonly props: FieldProps;
}

function parse({ type, value: text, checked, selectedOptions }: Control, current: unknown, original: unknown): unknown {
  const isNothing = (original ?? null) === null;
  // An optional box that is ticked and unticked is as it was.
  if (type === "checkbox") return checked || (isNothing ? original : false);
  if (type === "select-multiple") return Array.from(selectedOptions ?? [], (option) => option.value);
  const isNumeric = type === "number" || type === "range" || typeof (original ?? current) === "number";
  if (!text) return isNothing ? original : isNumeric ? null : text;
  // Text that is no number yet, such as "-", is kept for the schema to refuse.
  return isNumeric && text.trim() && Number.isFinite(+text) ? +text : text;
}

/**
 * One field of a form, with the props that bind it to a control. The component renders for this field alone.
 *
 * @example
 * const title = useField(form, "title");
 * return <input {...title.props} />;
 */
export function useField<T extends object, const P extends Path>(
  form: Form<T>,
  path: PathIn<T, P>,
): Field<FieldAt<T, P>>;
export function useField(form: Form<Record<string, unknown>>, path: string): Field<unknown> {
  if (!form?.issuesAt) throw new LazyError("INVALID_ARGUMENT", "useField", "got an invalid form. Pass formOf(record).");
  const field: Signal<unknown> = form.record.field(path);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the field stands for the path, which may be a new array
  const read = useMemo(() => {
    let last: Omit<Field<unknown>, "props"> | undefined;
    return () => {
      const next = {
        value: field.value,
        issues: form.issuesAt(path),
        isDirty: form.isDirty(path),
        isTouched: form.isTouched(path),
      };
      const isSame =
        last &&
        Object.is(last.value, next.value) &&
        last.isDirty === next.isDirty &&
        last.isTouched === next.isTouched &&
        JSON.stringify(last.issues) === JSON.stringify(next.issues);
      if (!last || !isSame) last = next;
      return last;
    };
  }, [form, field]);
  const state = useValue(read);
  // "1." and "1.50" are both on the way to a number. While the field holds what the text meant, the text stays.
  const [typed, setTyped] = useState<{ field: unknown; text: string; meant: unknown; isBox: boolean }>();
  const { value } = state;
  const text = typed?.field === field && Object.is(typed.meant, value) ? typed.text : `${value ?? ""}`;
  const isBox = typeof value === "boolean" || (typed?.field === field && typed.isBox);
  return {
    ...state,
    props: {
      name: [path].flat().join("."),
      ...(isBox ? { checked: value === true } : { value: Array.isArray(value) ? value : text }),
      "aria-invalid": state.issues.length ? true : undefined,
      onChange({ target }) {
        const meant = parse(target, field.peek(), form.originalAt(path));
        field.value = meant;
        setTyped({ field, text: target.value, meant, isBox: target.type === "checkbox" });
      },
      onBlur: () => form.touch(path),
    },
  };
}
