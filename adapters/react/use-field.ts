import {
  bindField,
  type Control,
  type ControlAttributes,
  type FieldAt,
  type FieldOptions,
  type Form,
  type Path,
  type PathIn,
} from "lazy-signals";
import { useId, useMemo, useRef } from "react";
import type { FieldOf } from "../common/field.js";
import { useBeforePaint, useIsServerHtml, useRenderAgain } from "./rendering.js";
import { useValue } from "./use-value.js";

/** Spread these onto an `<input>`, a `<textarea>` or a `<select>`. */
export interface FieldProps extends ControlAttributes {
  onChange(event: { target: Control }): void;
  onInput?(event: { target: unknown }): void;
  onBlur(): void;
}

/** One field of a form. */
export type Field<Value> = FieldOf<Value, FieldProps>;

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
  options?: FieldOptions,
): Field<FieldAt<T, P>>;
export function useField(form: Form<Record<string, unknown>>, path: string, options?: FieldOptions): Field<unknown> {
  const id = useId();
  const isServerHtml = useRef(useIsServerHtml());
  // biome-ignore lint/correctness/useExhaustiveDependencies: the path and the options may be new objects that say the same
  const binding = useMemo(
    () => bindField(form, path, { ...options, id, isServerHtml: isServerHtml.current }),
    [form, JSON.stringify(path), options?.as, id],
  );
  const state = useValue(binding.state);
  const renderAgain = useRenderAgain();
  useBeforePaint(() => {
    const before = binding.state.peek();
    const unmount = binding.mount();
    isServerHtml.current = false;
    // It has learnt its control's type, or taken what was typed early. The subscription would tell only after the paint.
    if (binding.state.peek() !== before) renderAgain();
    return unmount;
  }, [binding]);

  return useMemo(() => {
    const { attributes, ...rest } = state;
    const touch = (): void => binding.touch();
    return {
      ...rest,
      props: {
        ...attributes,
        onChange: ({ target }) => binding.change(target),
        // React raises no change while the value stays empty, as it does for text that a number input cannot read.
        onInput: ({ target }) =>
          (target as Control).type === "number" && !(target as Control).value && binding.change(target as Control),
        onBlur: touch,
      },
      issueProps: { id: binding.issueId },
      option: (value) => ({
        ...binding.option(state, value),
        onChange: ({ target }) => binding.choose(value, target),
        onBlur: touch,
      }),
      set: (value) => binding.set(value),
      touch,
    };
  }, [binding, state]);
}
