import { type Conflict, type Form, formOf } from "lazy-signals";
import { useField, useResult, useValue } from "lazy-signals/react";
import { type FormEvent, type ReactNode, useRef } from "react";
import { Refusal } from "../api.js";
import type { Draft } from "../model.js";
import { network } from "../network.js";
import { Checklist, Message } from "./checklist.js";
import { useApp } from "./context.js";
import { Link, Missing, Progress } from "./parts.js";

type Props = { form: Form<Draft> };

function TextField({ form, name, label }: Props & { name: "title" | "body"; label: string }): ReactNode {
  const field = useField(form, name);
  return (
    <div className="field">
      <label htmlFor={name}>{label}</label>
      {name === "body" ? <textarea id={name} rows={5} {...field.props} /> : <input id={name} {...field.props} />}
      <Message field={field} />
    </div>
  );
}

function describe({ path, row, mine, theirs }: Conflict): string {
  const step = row as Draft["checklist"][number] | undefined;
  const what = step ? `the step “${step.text}”` : path[0] === "body" ? "the description" : `the ${path[0]}`;
  if (mine === undefined) return `You removed ${what}, and someone else changed it.`;
  if (theirs === undefined) return `You changed ${what}, and someone else removed it.`;
  return `Someone else changed ${what} too${typeof theirs === "string" ? `, and made it “${theirs}”` : ""}.`;
}

function Clashes({ form: { record } }: Props): ReactNode {
  return useValue(() => record.conflicts).map((conflict) => (
    <p key={JSON.stringify([conflict.path, conflict.theirs])} className="problem clash" role="alert">
      <span>{describe(conflict)} Saving keeps yours.</span>
      <button type="button" onClick={() => record.resolve(conflict, "mine")}>
        Keep mine
      </button>
      <button type="button" onClick={() => record.resolve(conflict, "theirs")}>
        Take theirs
      </button>
    </p>
  ));
}

function SaveError({ form }: Props): ReactNode {
  const error = useValue(() => form.error as Error | undefined);
  const isOff = useValue(network) === "off";
  const why = error instanceof Refusal || isOff ? error?.message : "The connection was lost. Save again.";
  return (
    error && (
      <p className="problem" role="alert">
        Could not save the issue. {why}
      </p>
    )
  );
}

function Editor({ id }: { id: number | "new" }): ReactNode {
  const { store, shell } = useApp();
  const form = formOf(store.draft(id));
  const [isSubmitting, isDirty] = [useValue(() => form.isSubmitting), useValue(() => form.record.isDirty)];
  const element = useRef<HTMLFormElement>(null);
  async function save(event: FormEvent): Promise<void> {
    event.preventDefault();
    const savedId = await store.submit(id);
    // The user may have left meanwhile, or gone on typing.
    if (!savedId || !element.current) return;
    if (!store.draft(savedId).isDirty) shell.navigate(`/issues/${savedId}`);
    else if (id === "new") shell.navigate(`/issues/${savedId}/edit`, true);
  }
  return (
    <form onSubmit={save} ref={element}>
      <h1>{id === "new" ? "New issue" : `Edit issue #${id}`}</h1>
      <Clashes form={form} />
      <TextField form={form} name="title" label="Title" />
      <TextField form={form} name="body" label="Description" />
      <Checklist form={form} />
      <div className="actions">
        <button type="submit" className="primary">
          {isSubmitting ? "Saving…" : "Save"}
        </button>
        <button type="button" aria-disabled={!isDirty} onClick={() => form.reset()}>
          Discard changes
        </button>
        <Link href={id === "new" ? "/" : `/issues/${id}`}>Back</Link>
        <span className="muted">{isDirty && "Your draft is kept on this device."}</span>
      </div>
      <SaveError form={form} />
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
