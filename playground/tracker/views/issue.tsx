import { formOf } from "lazy-signals";
import { useField, useResult, useValue } from "lazy-signals/react";
import type { FormEvent, ReactNode } from "react";
import { useApp } from "./context.js";
import { Controls, Link, Missing, Progress, Refusals, Refused } from "./parts.js";

function CommentForm({ id }: { id: number }): ReactNode {
  const { commentDraft, writes } = useApp().store;
  const form = formOf(commentDraft(id));
  const { props, issues, issueProps } = useField(form, "text");
  const failed = useValue(() => writes.comment.failed);
  function send(event: FormEvent): void {
    event.preventDefault();
    if (!form.record.isDirty) return;
    form.submit(({ output }) => {
      // From here on the durable call keeps the text.
      writes.comment(id, { ...output, key: crypto.randomUUID() });
      form.reset({ text: "" });
    });
  }
  return (
    <form onSubmit={send}>
      {failed.map(
        (call) =>
          call.args[0] === id && (
            <Refused key={call.args[1].key} what={`“${call.args[1].text}” was not posted.`} call={call} />
          ),
      )}
      <textarea aria-label="Your comment" placeholder="Add a comment" {...props} onBlur={undefined} />
      <small className="invalid" {...issueProps}>
        {issues[0]?.message}
      </small>
      <button type="submit">Comment</button>
    </form>
  );
}

function Comments({ id }: { id: number }): ReactNode {
  const { store } = useApp();
  const result = useResult(store.comments(id));
  return (
    <section aria-label="Comments">
      <h2>Comments</h2>
      <Progress result={result} what="the comments" />
      {result.value?.length === 0 && <p className="muted">No comments yet.</p>}
      {result.value?.map((comment) => (
        <p key={comment.key} className="card text">
          <small>{comment.author}</small>
          {comment.text}
        </p>
      ))}
      {store.me ? <CommentForm id={id} /> : <p className="muted">Sign in to comment.</p>}
    </section>
  );
}

export function IssuePage({ id }: { id: number }): ReactNode {
  const { store } = useApp();
  const result = useResult(store.issue(id));
  const hasDraft = useValue(() => store.draft.size > 0 && !!store.draft.find(id)?.isDirty);
  const issue = result.value;
  if (issue === null) return <Missing what="issue" />;
  return (
    <>
      <Progress result={result} what="the issue" />
      {issue && (
        <article>
          <h1>{issue.title}</h1>
          <div className="heading">
            <span className="muted">
              #{id} by {issue.author}
            </span>
            <Controls row={issue} />
            <Link href={`/issues/${id}/edit`} className="button">
              Edit
            </Link>
          </div>
          <Refusals row={issue} />
          {hasDraft && <p className="problem clash">You have unsaved changes to this issue. Edit shows them.</p>}
          <p className="card text">{issue.body || "No description."}</p>
          <ul className="steps" aria-label="Checklist">
            {issue.checklist.map((step) => (
              <li key={step.id}>
                {step.isDone ? "☑" : "☐"} {step.text}
              </li>
            ))}
          </ul>
        </article>
      )}
      <Comments id={id} />
    </>
  );
}
