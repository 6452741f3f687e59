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
import type { MaybeRefOrGetter, VNode } from "vue";
import * as Vue from "vue";
import type { FieldOf } from "../common/field.js";
import { isHydratingRender, isServerRender, useValue } from "./use-value.js";

/** For `v-bind` on an `<input>`, a `<textarea>` or a `<select>`. */
export interface FieldProps extends ControlAttributes {
  onInput?(event: Event): void;
  onChange(event: Event): void;
  onBlur(): void;
}

/** One field of a form. It is reactive. */
export type Field<Value> = FieldOf<Value, FieldProps>;

const controlIn = (event: Event): Control => event.target as unknown as Control;

/** Vue sets a select's value neither for `multiple`, nor as it hydrates. */
function showChoice({ el: element }: VNode, value: ControlAttributes["value"]): void {
  const { options, multiple } = element as HTMLSelectElement;
  if (!options) return;
  if (!multiple) (element as HTMLSelectElement).value = `${value}`;
  else for (const option of options) option.selected = [value].flat().includes(option.value);
}

/**
 * One field of a form, with the props that bind it to a control. For a path that changes, pass a getter or a ref.
 *
 * @example
 * const title = useField(form, "title"); // <input v-bind="title.props">
 */
export function useField<T extends object, const P extends Path>(
  form: Form<T>,
  path: MaybeRefOrGetter<PathIn<T, P>>,
  options?: FieldOptions,
): Field<FieldAt<T, P>>;
export function useField(
  form: Form<Record<string, unknown>>,
  path: MaybeRefOrGetter<string>,
  options?: FieldOptions,
): Field<unknown> {
  const component = Vue.getCurrentInstance();
  // Vue 3.4 has no `useId`, and a bundler refuses an import that it lacks.
  const useId: (() => string) | undefined = component ? Reflect.get(Vue, "useId") : undefined;
  const id = useId?.() ?? `${form?.record?.name}-${Vue.toValue(path)}`.replace(/\s/g, "_");
  let isServerHtml = isServerRender() || isHydratingRender();
  const pathText = Vue.computed(() => JSON.stringify(Vue.toValue(path)));
  const binding = Vue.computed(() =>
    bindField(Vue.toRaw(form), JSON.parse(pathText.value) as string, { ...options, id, isServerHtml }),
  );
  // Now, since hydration is about to overwrite what was typed early.
  binding.value;
  const state = useValue(() => binding.value.state.value);

  const isMounted = Vue.shallowRef(false);
  let unmount: (() => void) | undefined;
  function mount(): void {
    unmount?.();
    unmount = binding.value.mount();
    isServerHtml = false;
    isMounted.value = true;
  }
  if (component) Vue.onMounted(mount);
  else if (globalThis.document) mount();
  Vue.watch(binding, mount, { flush: "post" });
  if (Vue.getCurrentScope()) Vue.onScopeDispose(() => unmount?.());

  const touch = (): void => binding.value.touch();
  const change = (event: Event): void => binding.value.change(controlIn(event));
  let isFileInput = false;
  function show(node: VNode): void {
    isFileInput = node.el?.type === "file";
    showChoice(node, state.value.attributes.value);
  }

  /** Vue would write over what was typed before hydration, and cannot give a file input the name of its file. */
  let leavesValueAlone = isServerHtml && !isServerRender();
  function valueProp(value: ControlAttributes["value"]): Pick<ControlAttributes, "value"> {
    // It gets its value right after mounting. At the first keystroke, that would clear a half-typed date.
    leavesValueAlone &&= !isMounted.value || (isFileInput && !!value);
    return leavesValueAlone || Array.isArray(value) ? {} : { value };
  }

  return Vue.markRaw({
    get value() {
      return state.value.value;
    },
    get issues() {
      return state.value.issues;
    },
    get isDirty() {
      return state.value.isDirty;
    },
    get isTouched() {
      return state.value.isTouched;
    },
    get props() {
      const { value, checked, ...attributes } = state.value.attributes;
      return {
        ...attributes,
        ...valueProp(value),
        // Vue would write `false` out as an attribute of a select.
        checked: checked || undefined,
        onInput: change,
        onChange: change,
        onBlur: touch,
        onVnodeMounted: show,
        onVnodeUpdated: show,
      };
    },
    issueProps: { id: binding.value.issueId },
    option: (value: unknown) => ({
      ...binding.value.option(state.value, value),
      onChange: (event: Event) => binding.value.choose(value, controlIn(event)),
      onBlur: touch,
    }),
    set: (value: unknown) => binding.value.set(value),
    touch,
  });
}
