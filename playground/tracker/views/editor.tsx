import { type Form, formOf, type Issue as Problem } from "lazy-signals";
import { useField, useResult, useValue } from "lazy-signals/react";
import type { FormEvent, ReactNode } from "react";
import type { Draft } from "../model.js";
import { useApp } from "./context.js";
import { Link, Missing, Progress } from "./parts.js";

type Props = { form: Form<Draft> };

const Problems = ({ issues }: { issues: readonly Problem[] }): ReactNode =>
  issues.map(({ message }) => (
    <small key={message} className="invalid" role="alert">
      {message}
    </small>
  ));

function TextField({ form, name, label }: Props & { name: "title" | "body"; label: string }): ReactNode {
  const { props, issues } = useField(form, name);
  return (
    <div className="field">
      <label htmlFor={name}>{label}</label>
      {name === "body" ? <textarea id={name} rows={5} {...props} /> : <input id={name} {...props} />}
      <Problems issues={issues} />
    </div>
  );
}

function Step({ form, index, isLast }: Props & { index: number; isLast: boolean }): ReactNode {
  const text = useField(form, `checklist.${index}.text`);
  const isDone = useField(form, `checklist.${index}.isDone`);
  const steps = form.record.data.checklist;
  const moveTo = (place: number) => steps.splice(place, 0, ...steps.splice(index, 1));
  const name = `step ${index + 1}`;
  return (
    <li>
      <input type="checkbox" aria-label={`${name} is done`} {...isDone.props} />
      <input aria-label={name} {...text.props} />
      <button type="button" aria-label={`Move ${name} up`} disabled={!index} onClick={() => moveTo(index - 1)}>
        ↑
      </button>
      <button type="button" aria-label={`Move ${name} down`} disabled={isLast} onClick={() => moveTo(index + 1)}>
        ↓
      </button>
      <button type="button" aria-label={`Remove ${name}`} onClick={() => steps.splice(index, 1)}>
        ✕
      </button>
      <Problems issues={text.issues} />
    </li>
  );
}

function Checklist({ form }: Props): ReactNode {
  const { data } = form.record;
  const ids = useValue(() => data.checklist.map(({ id }) => id));
  const issues = useValue(() => form.issuesAt("checklist"));
  return (
    <fieldset>
      <legend>Checklist</legend>
      <ul className="steps">
        {ids.map((id, index) => (
          <Step key={id} form={form} index={index} isLast={index === ids.length - 1} />
        ))}
      </ul>
      <Problems issues={issues} />
      <button type="button" onClick={() => data.checklist.push({ id: crypto.randomUUID(), text: "", isDone: false })}>
        Add a step
      </button>
    </fieldset>
  );
}

function describe(theirs: unknown): string {
  if (theirs === undefined) return "removed it";
  return typeof theirs === "object" ? "changed a step that you removed" : `made it “${theirs}”`;
}

function Clashes({ form: { record } }: Props): ReactNode {
  return useValue(() => record.conflicts).map(({ path, theirs }) => (
    <p key={path.join()} className="problem clash" role="alert">
      Someone else changed {path[0] === "body" ? "the description" : `the ${path[0]}`} too, and {describe(theirs)}.
      Saving keeps yours.
      <button type="button" onClick={() => record.revert([path])}>
        Take theirs
      </button>
    </p>
  ));
}

function Editor({ id }: { id: number | "new" }): ReactNode {
  const { store, shell } = useApp();
  const form = formOf(store.draft(id));
  const { record } = form;
  const [isSaving, isDirty] = [useValue(() => record.isSaving), useValue(() => record.isDirty)];
  const error = useValue(() => form.error as Error | undefined);
  async function save(event: FormEvent): Promise<void> {
    event.preventDefault();
    const savedId = await store.submit(id);
    if (savedId) shell.navigate(`/issues/${savedId}`);
  }
  return (
    <form onSubmit={save}>
      <h1>{id === "new" ? "New issue" : `Edit issue #${id}`}</h1>
      <Clashes form={form} />
      <TextField form={form} name="title" label="Title" />
      <TextField form={form} name="body" label="Description" />
      <Checklist form={form} />
      {error && (
        <p className="problem" role="alert">
          {error.message}
        </p>
      )}
      <div className="actions">
        <button type="submit" className="primary" disabled={isSaving}>
          {isSaving ? "Saving…" : "Save"}
        </button>
        <button type="button" disabled={!isDirty} onClick={() => record.revert()}>
          Discard changes
        </button>
        <Link href={id === "new" ? "/" : `/issues/${id}`}>Back</Link>
        <span className="muted">{isDirty && "Your draft is kept on this device."}</span>
      </div>
    </form>
  );
}

function LoadedEditor({ id }: { id: number }): ReactNode {
  const result = useResult(useApp().store.issue(id));
  if (result.value === null) return <Missing what="issue" />;
  return (
    <>
      <Progress result={result} what="the issue" />
      {result.value && <Editor id={id} />}
    </>
  );
}

export function EditPage({ id }: { id: number | "new" }): ReactNode {
  if (!useApp().store.me) return <h1 className="placeholder">Sign in to write an issue</h1>;
  return id === "new" ? <Editor id={id} /> : <LoadedEditor id={id} />;
}
