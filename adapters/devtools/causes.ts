// Why each lazy last ran, as a sentence.
import {
  type AsyncLazy,
  explain,
  type InspectedDetail,
  type InspectedEvent,
  type Invalidator,
  invalidatorOf,
  type StaleReason,
} from "lazy-signals";
import { describeValue } from "./describe.js";

export type NameOf = (source: { name?: string }) => string | undefined;

const ownName: NameOf = (source) => source.name;

/** A call by its simple arguments, which are mostly its ids. */
export function describeCall(name: string, args: readonly unknown[]): string {
  const simple = args.filter((arg) => Object(arg) !== arg).map((arg) => describeValue(arg).slice(0, 40));
  return `${name}(${simple.length || !args.length ? simple.join(", ") : "…"})`;
}

export function describeInvalidator(by: Invalidator, nameOf = ownName): string {
  if (by.kind === "syncTags") return "another tab or process";
  if (by.kind === "invalidateTags") return `\`invalidateTags\`${by.site ? ` at ${by.site}` : ""}`;
  const name = nameOf(by.mutation);
  return `\`${describeCall(name && name !== "mutation" ? name : by.name, by.args)}\``;
}

/** What follows "because". */
export function describeCause(reason: StaleReason, nameOf = ownName): string {
  const by = invalidatorOf(reason);
  const who = by && describeInvalidator(by, nameOf);
  if (reason.kind === "dependency") return `\`${nameOf(reason.source) ?? "a signal"}\` changed`;
  if (reason.kind === "expired") return "it expired";
  if (reason.kind === "tag")
    return who ? `${who} invalidated the tag \`${reason.tag}\`` : `the tag \`${reason.tag}\` was invalidated`;
  if (who) return `${who} ended`;
  return `it was invalidated${reason.detail === undefined ? "" : ` (${describeValue(reason.detail)})`}`;
}

/** It keeps only text, so it holds no value and no lazy. */
export class Causes {
  private readonly coming = new WeakMap<object, string>();
  private readonly last = new WeakMap<object, string>();

  constructor(private readonly nameOf: NameOf) {}

  hear(event: InspectedEvent | InspectedDetail): void {
    const { type, source } = event;
    if (!("staleReason" in source)) return;
    if (event.type === "invalidated") this.coming.set(source, describeCause(event.reason, this.nameOf));
    const isAsync = "isLoading" in source;
    const hasRun = isAsync ? type === "loading" : type === "computed" || type === "failed";
    if (hasRun) {
      const reason = isAsync ? explain(source as AsyncLazy<unknown>)?.reason : undefined;
      const cause = reason ? describeCause(reason, this.nameOf) : this.coming.get(source);
      if (cause) this.last.set(source, `${isAsync ? "Reloaded" : "Ran again"} because ${cause}.`);
      else this.last.delete(source);
    }
    if (hasRun || type === "verified" || type === "reset") this.coming.delete(source);
    if (type === "reset") this.last.delete(source);
  }

  of(thing: object): string | undefined {
    return this.last.get(thing);
  }
}
