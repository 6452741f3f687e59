import type { Form } from "lazy-signals";
import { type Field, useField, useValue } from "lazy-signals/react";
import { type ReactNode, useRef } from "react";
import { flushSync } from "react-dom";
import type { Draft } from "../model.js";

/** It takes up its line also when it is empty, so that no button moves away from under the pointer. */
export const Message = ({ field }: { field: Pick<Field<unknown>, "issues" | "issueProps"> }): ReactNode => (
  <small className="invalid" aria-live="polite" {...field.issueProps}>
    {field.issues.map(({ message }) => message).join(" ")}
  </small>
);

interface StepProps {
  form: Form<Draft>;
  index: number;
  isLast: boolean;
  onMove(place: number): void;
  onRemove(): void;
}

function Step({ form, index, isLast, onMove, onRemove }: StepProps): ReactNode {
  const text = useField(form, `checklist.${index}.text`);
  const isDone = useField(form, `checklist.${index}.isDone`);
  const name = `step ${index + 1}`;
  // A button that became `disabled` would drop the focus.
  return (
    <li>
      <input type="checkbox" aria-label={`${name} is done`} {...isDone.props} />
      <input aria-label={name} {...text.props} />
      <button type="button" aria-label={`Move ${name} up`} aria-disabled={!index} onClick={() => onMove(index - 1)}>
        ↑
      </button>
      <button type="button" aria-label={`Move ${name} down`} aria-disabled={isLast} onClick={() => onMove(index + 1)}>
        ↓
      </button>
      <button type="button" aria-label={`Remove ${name}`} onClick={onRemove}>
        ✕
      </button>
      <Message field={text} />
    </li>
  );
}

export function Checklist({ form }: { form: Form<Draft> }): ReactNode {
  const steps = useValue(() => form.record.data.checklist);
  const whole = useField(form, "checklist");
  const [list, addButton] = [useRef<HTMLUListElement>(null), useRef<HTMLButtonElement>(null)];

  /** Afterwards the focus is on the text of the step at `index`, or of the last one. */
  function changeAndFocus(change: () => unknown, index: number): void {
    flushSync(change);
    const texts = list.current?.querySelectorAll<HTMLElement>("input:not([type])") ?? [];
    (texts[Math.min(index, texts.length - 1)] ?? addButton.current)?.focus();
  }
  function move(from: number, to: number): void {
    if (to >= 0 && to < steps.length) steps.splice(to, 0, ...steps.splice(from, 1));
  }
  const add = (): unknown => steps.push({ id: crypto.randomUUID(), text: "", isDone: false });

  return (
    <fieldset aria-describedby={whole.issueProps.id}>
      <legend>Checklist</legend>
      <ul className="steps" ref={list}>
        {steps.map((step, index) => (
          <Step
            key={form.keyOf(step)}
            {...{ form, index }}
            isLast={index === steps.length - 1}
            onMove={(place) => move(index, place)}
            onRemove={() => changeAndFocus(() => steps.splice(index, 1), index)}
          />
        ))}
      </ul>
      <button type="button" ref={addButton} onClick={() => changeAndFocus(add, Infinity)}>
        Add a step
      </button>
      <Message field={whole} />
    </fieldset>
  );
}
