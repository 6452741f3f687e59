// The visitor's edits, for each scenario. They outlive a reload where the browser allows, and otherwise the visit.
const unstored = new Map<string, string | undefined>();
const keyOf = (id: string): string => `lazy-signals playground ${id}`;

export function loadDraft(id: string): string | undefined {
  try {
    return unstored.has(id) ? unstored.get(id) : (localStorage.getItem(keyOf(id)) ?? undefined);
  } catch {
    return undefined;
  }
}

export function saveDraft(id: string, source: string | undefined): void {
  try {
    if (source === undefined) localStorage.removeItem(keyOf(id));
    else localStorage.setItem(keyOf(id), source);
    unstored.delete(id);
  } catch {
    unstored.set(id, source);
  }
}
