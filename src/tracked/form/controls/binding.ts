import { checkOptions, rejectArgument } from "../../../arguments.js";
import { LazyError } from "../../../errors.js";
import { type ReadonlySignal, type Signal, untracked } from "../../../peer.js";
import { haveSameContent } from "../../../share.js";
import { computed, signal } from "../../../signals.js";
import { contentText } from "../../../structure.js";
import type { FieldAt, Path, PathIn } from "../../path-types.js";
import { toKeys } from "../../paths.js";
import { originalAt } from "../../rows/original.js";
import type { Issue } from "../../types.js";
import { RecordForm } from "../form.js";
import type { Form } from "../types.js";
import { Controls, type FieldMemory, type Mounted } from "./controls.js";
import {
  asOriginally,
  type Control,
  emptyFor,
  readControl,
  toText,
  type ValueKind,
  valueKindOf,
} from "./conversion.js";
import { copyControl, findControls, wasChanged } from "./page.js";

/** The options of `useField`. */
export interface FieldOptions {
  /** The type of a field that has never held a value. Default: text, unless the control says otherwise. */
  as?: "number" | "boolean" | "date";
}

/** The props of a control, without its handlers. */
export interface ControlAttributes {
  readonly name: string;
  readonly value?: string | readonly string[];
  readonly checked?: boolean;
  readonly "aria-invalid": true | undefined;
  readonly "aria-describedby": string | undefined;
  readonly "data-field": string;
}

/** One field at one moment. */
export interface FieldState<Value> {
  readonly value: Value;
  readonly issues: readonly Issue[];
  readonly isDirty: boolean;
  readonly isTouched: boolean;
  readonly attributes: ControlAttributes;
}

/** All of `useField` that does not depend on the framework. */
export interface FieldBinding<Value> {
  /** It is the same object until something in it changes. */
  readonly state: ReadonlySignal<FieldState<Value>>;
  /** The id for the element with the message. */
  readonly issueId: string;
  /** The attributes of the radio button or checkbox for one value. */
  option(state: FieldState<Value>, value: unknown): ControlAttributes & { readonly value: string };
  /** The control has changed. */
  change(control: Control): void;
  /** The radio button or checkbox for `value` has changed. */
  choose(value: unknown, control: Control): void;
  set(value: Value): void;
  touch(): void;
  /** Its controls are in the page. Returns a function to call when they leave. */
  mount(): () => void;
}

/** The options of {@link bindField}. */
export interface BindingOptions extends FieldOptions {
  /** Unique in the page, and the same on the server. */
  id: string;
  /** Whether this is a server's render, or the one that takes its HTML over. */
  isServerHtml?: boolean;
}

class Binding implements FieldBinding<unknown>, Mounted {
  readonly state: ReadonlySignal<FieldState<unknown>>;
  readonly issueId: string;
  readonly _ids: string[];
  readonly _controls: Controls;
  readonly _field: Signal<unknown>;
  /** The `type` of its control. Until that is known a date is not shown, since each type takes another text. */
  readonly _controlType: Signal<string | undefined>;
  /** The values that `option` was given, by their text. */
  readonly _options = new Map<string, unknown>();
  /** What the user did to the server's HTML. */
  _earlyInput: { readonly _control: Control; readonly _isOption: boolean }[];

  constructor(
    readonly _form: RecordForm,
    readonly _path: string[],
    readonly _settings: BindingOptions,
  ) {
    const { id, isServerHtml } = _settings;
    _form._controls ??= new Controls(_form.record);
    this._controls = _form._controls as Controls;
    this._field = _form.record.field(_path) as Signal<unknown>;
    this.issueId = `${id}-issue`;
    this._ids = [id, this.issueId];
    const rendered = isServerHtml ? findControls(id) : [];
    this._earlyInput = rendered
      .filter(wasChanged)
      .map((control) => ({ _control: copyControl(control), _isOption: "option" in control.dataset }));
    this._controlType = signal(isServerHtml ? "date" : undefined);
    this.state = this._createState();
  }

  _createState(): ReadonlySignal<FieldState<unknown>> {
    const { _form: form, _path: path } = this;
    const issuesHere = form._issuesSignal(path);
    let last: FieldState<unknown> | undefined;
    return computed(() => {
      const [value, issues] = [this._field.value, issuesHere.value];
      const attributes = { ...this._commonAttributes(issues), ...this._valueAttributes(value) };
      const next = { value, issues, isDirty: form.isDirty(path), isTouched: form.isTouched(path), attributes };
      const isSame =
        last &&
        Object.is(last.value, value) &&
        last.issues === issues &&
        last.isDirty === next.isDirty &&
        last.isTouched === next.isTouched &&
        haveSameContent(last.attributes, attributes);
      if (!last || !isSame) last = next;
      return last;
    });
  }

  _commonAttributes(issues: readonly Issue[]): ControlAttributes {
    return {
      name: this._path.join("."),
      "aria-invalid": issues.length ? true : undefined,
      "aria-describedby": issues.length ? this.issueId : undefined,
      "data-field": this._settings.id,
    };
  }

  _valueAttributes(value: unknown): Pick<ControlAttributes, "value" | "checked"> {
    const kind = this._noteKind(value);
    const typed = this._memory()._typed.value;
    if (typed?._control.type === "file") {
      // Giving a file input the text that it has changes nothing. Any other would throw, or empty it.
      return { value: typed._control.isConnected && typed._control.value === typed._text ? typed._text : "" };
    }
    if (Array.isArray(value)) return { value: kind === "other" ? "" : value.map((item) => toText(item)) };
    const isUnknownDate = kind === "date" && !this._controlType.value;
    const text =
      typed?._text ?? (isUnknownDate ? "" : toText(value, kind === "date" ? this._controlType.value : undefined));
    // A select over booleans takes the text, and a checkbox the other.
    return kind === "boolean" || kind === undefined ? { value: text, checked: value === true } : { value: text };
  }

  /** The last type that the field held, which includes `value`. */
  _noteKind(value: unknown): ValueKind | undefined {
    const memory = this._memory();
    memory._kind = valueKindOf(value) ?? memory._kind ?? valueKindOf(originalAt(this._form.record, this._path));
    return memory._kind ?? this._settings.as;
  }

  _memory(): FieldMemory {
    return this._controls._memoryAt(this._path);
  }

  _hasIssues(): boolean {
    return this.state.peek().issues.length > 0;
  }

  option({ value: held, issues }: FieldState<unknown>, value: unknown): ControlAttributes & { readonly value: string } {
    const text = Object(value) === value ? contentText(value) : toText(value);
    const isIt = (other: unknown): boolean => this._form.record._equal(other, value);
    this._options.set(text, value);
    const attributes = { ...this._commonAttributes(issues), "data-option": "", value: text };
    return { ...attributes, checked: Array.isArray(held) ? held.some(isIt) : isIt(held) };
  }

  change(control: Control): void {
    const { record } = this._form;
    this._refuseIfChoice(control);
    record._change(() => {
      const original = originalAt(record, this._path);
      const reading = readControl(control, this._noteKind(this._field.value), original, record._equal);
      const meant = reading._problem ? emptyFor(original, null) : reading._value;
      const hasText = !/^(checkbox|select)/.test(control.type);
      this._controlType.value = control.type;
      this._field.value = meant;
      this._controls._setTyped(
        this._memory(),
        hasText ? { ...reading, _text: control.value, _meant: meant, _control: control } : undefined,
      );
    });
  }

  choose(value: unknown, { type, checked }: Control): void {
    const { record } = this._form;
    const held = this._field.peek();
    const original = untracked(() => originalAt(record, this._path));
    if (type !== "checkbox") {
      if (checked !== false) this.set(value);
    } else if (held == null || Array.isArray(held)) {
      const others = (held ?? []).filter((item: unknown) => !record._equal(item, value));
      this.set(asOriginally(checked ? [...others, value] : others, original, record._equal));
    } else this.set(checked ? value : emptyFor(original, null));
  }

  set(value: unknown): void {
    this._form.record._change(() => {
      this._noteKind(this._field.value);
      this._field.value = value;
      this._controls._setTyped(this._memory(), undefined);
    });
  }

  touch(): void {
    this._form.touch(this._path);
  }

  mount(): () => void {
    const isDateField = untracked(() => this._noteKind(this._field.value)) === "date";
    const [control] = findControls(this._settings.id, isDateField).filter((each) => !("option" in each.dataset));
    if (control) this._refuseIfChoice(control);
    this._controlType.value = control?.type ?? "date";
    for (const { _control: early, _isOption: isOption } of this._earlyInput.splice(0)) {
      if (!isOption) this.change(early);
      else if (this._options.has(early.value)) this.choose(this._options.get(early.value), early);
    }
    return this._controls._mount(this);
  }

  _refuseIfChoice({ type }: Control): void {
    if (type !== "radio" && (type !== "checkbox" || !Array.isArray(this._field.peek()))) return;
    const problem = `got props on a ${type === "radio" ? "radio button" : "checkbox of a group"}. Spread option(value) there instead.`;
    throw new LazyError("INVALID_ARGUMENT", this._field.name as string, problem);
  }
}

/**
 * Binds a field of a form to its controls. It is for adapters: `useField` is this, and a framework's own handlers.
 *
 * @example
 * const binding = bindField(form, "title", { id: "title" });
 * input.oninput = () => binding.change(input);
 */
export function bindField<T extends object, const P extends Path>(
  form: Form<T>,
  path: PathIn<T, P>,
  options: BindingOptions,
): FieldBinding<FieldAt<T, P>> {
  if (!(form instanceof RecordForm)) rejectArgument("useField", "form", form, "formOf(record)");
  const { name } = form.record;
  checkOptions(name, options, { id: "string", as: "string", isServerHtml: "boolean" });
  if (![undefined, "number", "boolean", "date"].includes(options.as))
    rejectArgument(name, "option as", options.as, "number, boolean or date");
  return new Binding(form, toKeys(name, path as Path), options) as unknown as FieldBinding<FieldAt<T, P>>;
}
