// The server's endpoints as functions. It keeps no state.
import type { ServerIssue } from "lazy-signals";
import type { Comment, Draft, Filter, Issue, NewComment, Page, Row, Status, User } from "./model.js";

export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly issues: ServerIssue[] = [],
  ) {
    super(message);
  }
}

export type Fetch = (path: string, init: RequestInit) => Response | Promise<Response>;

export function createApi(fetch: Fetch, me: User | null) {
  async function ask<T>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
    // Another tab may have signed in as someone else, whose cookie this tab must neither read nor write with.
    const headers = { "content-type": "application/json", "x-user": `${me?.id ?? ""}` };
    const response = await fetch(`/api${path}`, { method, headers, signal, body: JSON.stringify(body) });
    const answer = await response.json();
    if (!response.ok) throw new Refusal(answer.message, response.status, answer.issues);
    return answer;
  }
  const get = <T>(path: string, signal: AbortSignal): Promise<T> => ask("GET", path, undefined, signal);

  return {
    users: (signal: AbortSignal) => get<User[]>("/users", signal),
    issues: (filter: Filter, before: number | undefined, signal: AbortSignal) =>
      get<Page>(`/issues?${new URLSearchParams({ ...filter, before: `${before ?? ""}` })}`, signal),
    /** An unknown issue is an answer and not a failure, so it travels with the page like any other. */
    issue: (id: number, signal: AbortSignal) =>
      get<Issue>(`/issues/${id}`, signal).catch((error) => (error.status === 404 ? null : Promise.reject(error))),
    comments: (id: number, signal: AbortSignal) => get<Comment[]>(`/issues/${id}/comments`, signal),
    like: (id: number, isLiked: boolean) => ask<Partial<Row>>("PUT", `/issues/${id}/like`, { isLiked }),
    setStatus: (id: number, status: Status) => ask<Partial<Row>>("PUT", `/issues/${id}/status`, { status }),
    comment: (id: number, comment: NewComment) => ask("POST", `/issues/${id}/comments`, comment),
    save: (id: number | "new", draft: Draft) =>
      id === "new" ? ask<Issue>("POST", "/issues", draft) : ask<Issue>("PUT", `/issues/${id}`, draft),
    signIn: (userId: number | null) => ask<User | null>("PUT", "/session", { userId }),
  };
}

export type Api = ReturnType<typeof createApi>;
