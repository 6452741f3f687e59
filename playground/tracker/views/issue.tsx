import { useResult } from "lazy-signals/react";
import { type FormEvent, type ReactNode, useState } from "react";
import { useApp } from "./context.js";
import { Controls, Link, Missing, Progress } from "./parts.js";

function Comments({ id }: { id: number }): ReactNode {
  const { store } = useApp();
  const result = useResult(store.comments(id));
  const [text, setText] = useState("");
  function send(event: FormEvent): void {
    event.preventDefault();
    store.comment(id, text).then(
      () => setText((present) => (present === text ? "" : present)),
      () => {},
    );
  }
  return (
    <section aria-label="Comments">
      <h2>Comments</h2>
      <Progress result={result} what="the comments" />
      {result.value?.length === 0 && <p className="muted">No comments yet.</p>}
      {result.value?.map((comment) => (
        <p key={comment.id} className="card text">
          <small>{comment.author}</small>
          {comment.text}
        </p>
      ))}
      {store.me ? (
        <form onSubmit={send}>
          <textarea
            aria-label="Your comment"
            placeholder="Add a comment"
            required
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
          <button type="submit">Comment</button>
        </form>
      ) : (
        <p className="muted">Sign in to comment.</p>
      )}
    </section>
  );
}

export function IssuePage({ id }: { id: number }): ReactNode {
  const result = useResult(useApp().store.issue(id));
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
