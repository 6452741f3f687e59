// The server that the manual's examples call as `api`. The tests run them on it, and so does the playground.

interface Issue {
  id: number;
  title: string;
  likes: number;
}

export function createApi() {
  const users = [
    { name: "Ann", city: "Oslo" },
    { name: "Bo", city: "Turku" },
  ];
  const issues: Issue[] = ["Crash", "Typo", "Slow", "Leak"].map((title, index) => ({ id: index + 1, title, likes: 0 }));
  const updates: object[] = [];
  const comments = new Map<string, { id: string; text: string }>();
  /** Answers with a copy of `found`, after `change` has been made to it. */
  async function answer<T extends object>(found: T | undefined, change?: (found: T) => object): Promise<T> {
    if (!found) throw new Error("404");
    return structuredClone(Object.assign(found, change?.(found)));
  }
  return {
    updates,
    user: (id: number, _options?: { signal: AbortSignal }) => answer(users[id - 1]),
    users: (ids: number[]) => Promise.all(ids.map(async (id) => ({ id, ...(await answer(users[id - 1])) }))),
    isNameFree: async (name: string) => users.every((user) => user.name !== name),
    comments: () => answer([...comments.values()]),
    comment: async (comment: { id: string; text: string }) => void comments.set(comment.id, comment),
    update: (id: number, patch: object) => answer(users[id - 1], () => updates[updates.push(patch) - 1] as object),
    issue: (id: number, _options?: { signal: AbortSignal }) => answer(issues[id - 1]),
    /** Two to a page. */
    issues: (after = 0, _options?: { signal: AbortSignal }) =>
      answer({ rows: issues.slice(after, after + 2), next: after + 2 < issues.length ? after + 2 : null }),
    edit: (id: number, patch: Partial<Issue>) => answer(issues[id - 1], () => patch),
  };
}
