import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Session } from "../runtime/session.js";
import type { InputValue, Widget } from "../runtime/widgets.js";

type Props<Kind = Widget["kind"]> = { widget: Extract<Widget, { kind: Kind }>; session: Session };

const isWide = (widget: Widget): boolean => widget.kind === "log" || (widget.kind === "output" && !!widget.isCode);

function Input({ widget: { label, signal, value, choices }, session }: Props<"input">): JSX.Element {
  // On the way to a number the text may be none, such as "" or "-", and it has to stay as it was typed.
  const [typed, setTyped] = useState<string>();
  const isNumber = typeof value === "number";
  const write = (next: InputValue | undefined) => session.act(() => Reflect.set(signal as object, "value", next));

  function onInput(text: string): void {
    if (isNumber) setTyped(text);
    // An emptied field must not go on meaning its last digit.
    write(isNumber ? Number(text) : text);
  }

  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: it holds one of two controls.
    <label class="field">
      <span>{label}</span>
      {choices ? (
        <select value={value} onChange={(event) => write(choices[event.currentTarget.selectedIndex])}>
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input
          {...(isNumber ? ({ type: "number", step: "any" } as const) : ({ type: "text" } as const))}
          disabled={!signal}
          value={typed ?? value ?? ""}
          onInput={(event) => onInput(event.currentTarget.value)}
          onBlur={() => setTyped(undefined)}
        />
      )}
    </label>
  );
}

function WidgetView({ widget, session }: Props): JSX.Element {
  if (widget.kind === "input") return <Input widget={widget} session={session} />;
  if (widget.kind === "button") {
    return (
      <button type="button" class="primary" onClick={() => session.act(widget.action)}>
        {widget.label}
      </button>
    );
  }
  return (
    <label class={`field ${isWide(widget) ? "wide" : ""}`}>
      <span>{widget.label}</span>
      <output>{widget.kind === "log" ? widget.lines.join("\n") : widget.text}</output>
    </label>
  );
}

export function App({ session }: { session: Session }): JSX.Element {
  const row = (widgets: Widget[]) =>
    widgets.length > 0 && (
      <div class="widgets">
        {widgets.map((widget) => (
          <WidgetView key={session.widgets.indexOf(widget)} widget={widget} session={session} />
        ))}
      </div>
    );
  return (
    <>
      {row(session.widgets.filter((widget) => !isWide(widget)))}
      {row(session.widgets.filter(isWide))}
    </>
  );
}
