import { batch, invalidateTags, LazyError, untracked } from "lazy-signals";
import type { Observable, Subscription } from "rxjs";

/** A lazy or a family. */
export interface Invalidatable {
  invalidate(): void;
}

type Picked = Invalidatable | string | readonly (Invalidatable | string | undefined)[] | undefined | null;

const isInvalidatable = (target: unknown): target is Invalidatable => !!(target as Invalidatable)?.invalidate;

function reject(problem = "target. Pass a lazy, a family or a function."): never {
  throw new LazyError("INVALID_ARGUMENT", "invalidateOn", `got an invalid ${problem}`);
}

function invalidate(target: unknown, emitted: unknown): void {
  if (target === undefined || target === null) return;
  if (!isInvalidatable(target)) reject();
  // A family's argument would be a predicate.
  if (typeof target === "function") (target as Invalidatable).invalidate();
  else (target as { invalidate(detail: unknown): void }).invalidate(emitted);
}

/**
 * On each emission, invalidates a lazy or a family, or whatever a function of the emitted value returns: lazies,
 * families and tags, or nothing. The emitted value becomes the `detail` of a lazy's reason.
 *
 * @example
 * invalidateOn((event) => customer.find(event.id), customerChanged$);
 */
export function invalidateOn<T>(
  target: Invalidatable | ((value: T) => Picked),
  observable: Observable<T>,
): Subscription {
  if (!isInvalidatable(target) && typeof target !== "function") reject();
  if (!observable?.subscribe) reject("observable. Pass something with a subscribe method.");
  return observable.subscribe((value) => {
    const picked = isInvalidatable(target) ? target : untracked(() => target(value));
    batch(() => {
      const all = [picked].flat();
      const tags = all.filter((each) => typeof each === "string");
      for (const each of all) if (typeof each !== "string") invalidate(each, value);
      if (tags.length) invalidateTags(...tags);
    });
  });
}
