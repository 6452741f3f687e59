"use client";

import { formOf } from "lazy-signals";
import { useField, useValue } from "lazy-signals/react";
import { type FormEvent, type ReactNode, useEffect } from "react";
import { useStore } from "../store-context";

export function Profile(): ReactNode {
  const { me, api, drafts, rename } = useStore();
  const form = formOf(drafts.profile(me));
  const name = useField(form, "name");
  const status = useValue(() => {
    if (form.isSubmitting) return "Saving…";
    if (!form.record.isDirty) return "Saved.";
    return form.isValidating ? "Checking the name…" : "Not saved yet.";
  });
  useEffect(() => {
    const checkName = async (typed: string) => !(await api.isNameFree(typed)) && "That name is taken.";
    return form.check("name", checkName, { debounce: 300 });
  }, [form, api]);

  function save(event: FormEvent): void {
    event.preventDefault();
    form.submit(({ output }) => rename(output.name));
  }

  return (
    <form onSubmit={save} className="sheet">
      <h1>Profile</h1>
      <label>
        Name <input {...name.props} />
      </label>
      <p {...name.issueProps} className="issue">
        {name.issues[0]?.message}
      </p>
      <div className="row">
        <button type="submit">Save</button>
        <output>{status}</output>
      </div>
    </form>
  );
}
