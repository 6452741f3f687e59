// A keystroke in a large form. React renders into happy-dom.
import { Window } from "happy-dom";
import { effect, formOf, tracked } from "lazy-signals";
import { z } from "zod";
import { expectCount, range, time } from "./measure.js";

const NAMES = range(200, (index) => `field${index}`);
const values = () => Object.fromEntries(NAMES.map((name) => [name, ""]));

/** Each gives a component for the whole form. `input(props)` renders one field. */
const FORMS = {
  async lazy(h, input) {
    const { useField } = await import("lazy-signals/react");
    const form = formOf(tracked(values()));
    const Field = ({ name }) => input(useField(form, name).props);
    return () => NAMES.map((name) => h(Field, { name, key: name }));
  },
  async "react-hook-form"(h, input) {
    const { Controller, useForm } = await import("react-hook-form");
    return () => {
      const { control } = useForm({ defaultValues: values() });
      return NAMES.map((name) => h(Controller, { name, key: name, control, render: ({ field }) => input(field) }));
    };
  },
};

/** Each row has a reader of its issues. */
async function typeAmongInvalidRows(size, textAfter) {
  const schema = z.object({ rows: z.array(z.object({ text: z.string().min(50) })) });
  const form = formOf(tracked({ rows: range(Number(size), () => ({ text: "" })) }, { schema }));
  range(Number(size), (index) => effect(() => void form.issuesAt(`rows.${index}.text`)));
  await form.submit(() => {});
  let keys = 0;
  return time((count) => range(count, () => Object.assign(form.record.data.rows[5], { text: textAfter(++keys) })));
}

export const FORM_WORK = {
  "a keystroke among invalid rows": (size) => typeAmongInvalidRows(size, (keys) => `${keys}`),
  "a keystroke that changes the issues": (size) => typeAmongInvalidRows(size, (keys) => "x".repeat(49 + (keys % 2))),

  async "a keystroke in 200 fields"(library) {
    const window = new Window();
    Object.assign(globalThis, {
      window,
      document: window.document,
      HTMLElement: window.HTMLElement,
      navigator: window.navigator,
    });
    const [{ createElement: h }, { flushSync }, { createRoot }] = await Promise.all(
      ["react", "react-dom", "react-dom/client"].map((name) => import(name)),
    );
    const handlers = {};
    function input(props) {
      handlers[props.name] = props.onChange;
      return h("input", props);
    }
    const View = await FORMS[library](h, input);
    flushSync(() => createRoot(document.body.appendChild(document.createElement("form"))).render(h(View)));
    let keys = 0;
    const type = () =>
      handlers.field100({ type: "change", target: { type: "text", name: "field100", value: `${++keys}` } });
    const rounds = await time((count) => range(count, () => flushSync(type)));
    expectCount("keys on screen", Number(document.querySelector("[name=field100]").value), keys);
    return rounds;
  },
};
