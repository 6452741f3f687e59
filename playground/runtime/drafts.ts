// The visitor's edits, for each scenario. They outlive a reload where the browser allows, and otherwise the visit.
// A tab has its own copy in `sessionStorage`, so two tabs keep their own edits. A new tab starts from the latest.
const keyOf = (id: string): string => `lazy-signals playground ${id}`;
const unstored = new Map<string, string | undefined>();

type Place = "localStorage" | "sessionStorage";

function read(place: Place, key: string): string | undefined {
  try {
    return unstored.has(place + key) ? unstored.get(place + key) : (globalThis[place].getItem(key) ?? undefined);
  } catch {
    return undefined;
  }
}

function write(place: Place, key: string, text: string | undefined): void {
  try {
    if (text === undefined) globalThis[place].removeItem(key);
    else globalThis[place].setItem(key, text);
    unstored.delete(place + key);
  } catch {
    unstored.set(place + key, text);
  }
}

export const loadDraft = (id: string): string | undefined =>
  read("sessionStorage", keyOf(id)) ?? read("localStorage", keyOf(id));

/** With no `source` it deletes `replaced`, and leaves what another tab has stored since. */
export function saveDraft(id: string, source: string | undefined, replaced: string): void {
  write("sessionStorage", keyOf(id), source);
  if (source !== undefined || read("localStorage", keyOf(id)) === replaced) write("localStorage", keyOf(id), source);
}

/** Notes that a text is about to run. Returns a function to call once the page has answered again. */
export function markRunning(id: string, source: string): () => void {
  write("localStorage", `${keyOf(id)} running`, source);
  return () => write("localStorage", `${keyOf(id)} running`, undefined);
}

export const neverFinished = (id: string, source: string): boolean =>
  read("localStorage", `${keyOf(id)} running`) === source;
