import type { JSX } from "preact";
import type { Session } from "../runtime/session.js";
import { Badge } from "./badge.js";

export function RequestList({ session }: { session: Session }): JSX.Element | null {
  const { list } = session.requests;
  if (!list.length) return null;
  return (
    <div class="requests">
      <h3>Requests wait for you</h3>
      <ul aria-label="Requests">
        {list.map(({ id, label, status, resolve, reject }) => (
          <li key={id}>
            <Badge word={status} />
            <code>{label}</code>
            {/* They stay in the page, because removing the pressed button would drop the keyboard's focus. */}
            {Object.entries({ Resolve: resolve, Reject: reject }).map(([verb, settle]) => (
              <button key={verb} type="button" aria-disabled={status !== "pending"} onClick={settle}>
                {verb}
              </button>
            ))}
          </li>
        ))}
      </ul>
    </div>
  );
}
