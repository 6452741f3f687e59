import { effect, LazyError, type LazyState, type ReadonlySignal, untracked } from "lazy-signals";
import { Observable } from "rxjs";
import { checkReadable, readFrom } from "../common/readable.js";

/**
 * The value, at once and on each change. Unlike the other streams this one is a reader, so it keeps a lazy current.
 *
 * @example
 * observeValue(() => cart.value.length).subscribe(showBadge);
 */
export function observeValue<T>(read: () => T): Observable<T>;
export function observeValue<T>(source: ReadonlySignal<T>): Observable<T>;
export function observeValue<T>(source: ReadonlySignal<T> | (() => T)): Observable<T> {
  checkReadable("observeValue", source);
  return new Observable<T>((subscriber) => {
    let last: [T] | undefined;
    // Untracked, so that a model under construction does not take the effect for its own.
    return untracked(() =>
      effect(() => {
        try {
          const value = readFrom(source);
          if (last && Object.is(last[0], value)) return;
          last = [value];
          untracked(() => subscriber.next(value));
        } catch (error) {
          untracked(() => subscriber.error(error));
        }
      }),
    );
  });
}

/**
 * Whether a record is dirty or a lazy is stale, at once and on each change. It runs nothing.
 *
 * @example
 * observeDirty(form).subscribe((isDirty) => (saveButton.disabled = !isDirty));
 */
export function observeDirty(
  source: { readonly isDirty: boolean } | { readonly state: LazyState },
): Observable<boolean> {
  if (!("isDirty" in Object(source) || "state" in Object(source))) {
    throw new LazyError("INVALID_ARGUMENT", "observeDirty", "got an invalid source. Pass a lazy or a tracked record.");
  }
  return observeValue(() => ("isDirty" in source ? source.isDirty : source.state === "stale"));
}
