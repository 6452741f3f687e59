import { checkCount, checkOptions, checkType } from "../arguments.js";
import { cycleError } from "../errors.js";
import type { EventOf, Listenable, Observable } from "../graph/index.js";
import { checkLayout, type Detailed, type DetailOf, faceOf, untracked, write } from "../graph/index.js";
import { OURS } from "../kinds.js";
import { fingerprint } from "../structure.js";
import { KeyIndex, type KeyPath, toKeyPath } from "./key-index.js";
import { copyKey, Registry } from "./registry.js";

/** A function that makes a member: a lazy, an async lazy, a timer or a tracked record. */
export type MemberFactory = (...args: never[]) => Listenable<unknown>;

/** An event of a member, with the arguments that it was made for. */
export type FamilyEvent<Args, Member> = EventOf<Member> & { args: Args };

/** The options of {@link family}. */
export interface FamilyOptions<Args extends readonly unknown[]> {
  name?: string;
  /** How many idle members are held. Default: 10,000. */
  max?: number;
  /** Picks the key from the arguments. Default: all of them. */
  key?: (...args: Args) => unknown;
}

/** What a family has besides being callable. `find`, `size` and `entries` are reactive. */
export interface FamilyControls<Args extends readonly unknown[], Member>
  extends Listenable<FamilyEvent<Args, Member>>,
    Detailed<DetailOf<Member> & { args: Args }> {
  readonly name: string;
  /** The member for these arguments, if there is one. It never creates one, and does not count as use. */
  find(...args: Args): Member | undefined;
  /** Resets and drops a lazy, or forgets a timer or record. Returns whether there was one. */
  delete(...args: Args): boolean;
  /** Deletes every member. */
  clear(): void;
  /** Invalidates the lazies whose arguments match, or all of them. */
  invalidate(predicate?: (...args: Args) => boolean): void;
  /** How many members are held. */
  readonly size: number;
  /** The held members, with their arguments. */
  entries(): readonly (readonly [args: Args, member: Member])[];
}

type ArgsOf<Create> = Create extends (...args: infer Args) => unknown ? Args : never;
type MemberOf<Create> = Create extends (...args: never[]) => infer Member ? Member : never;

/** A function from a key to its member. It has the signature of `create`, so a generic one stays generic. */
export type Family<Create extends MemberFactory> = Create & FamilyControls<ArgsOf<Create>, MemberOf<Create>>;

/**
 * One member for each distinct argument list, compared by structure. While anyone can reach a member, its key gives
 * that same member.
 *
 * @example
 * const customer = family((id: number) => lazyAsync(() => api.customer(id)), { max: 500 });
 * await customer(7).get();
 */
export function family<Create extends MemberFactory>(
  create: Create,
  options?: FamilyOptions<ArgsOf<Create>>,
): Family<Create> {
  const name = checkOptions("family", options, { name: "string", max: "", key: "function" });
  const { max = 10_000, key } = (options ?? {}) as FamilyOptions<unknown[]>;
  checkType(name, "create", create, "function");
  checkCount(name, "max", max);
  checkLayout(name);

  const keyOf = (args: unknown[]): unknown[] => (key ? [untracked(() => key(...args))] : args);
  const pathOf = (args: unknown[]): KeyPath => toKeyPath(keyOf(args), name);
  const beingCreated = new KeyIndex<true>();

  function createMember(path: KeyPath, args: unknown[]): object {
    if (beingCreated._get(path)) throw cycleError([{ name }]);
    beingCreated._set(path, true);
    try {
      // The member may use its key long after the caller has changed it. With `key`, the arguments are not the key.
      const ownArgs = key ? args : args.map(copyKey);
      const print = (part: unknown): string => fingerprint(part, name, "key");
      const nameOf = options?.name ? () => `${name}(${keyOf(args).map(print).join(", ")})` : undefined;
      return registry._create(path, ownArgs, create as unknown as (...args: unknown[]) => unknown, nameOf);
    } finally {
      beingCreated._set(path, undefined);
    }
  }

  const self = (...args: unknown[]): object => {
    const path = pathOf(args);
    return registry._use(path) ?? createMember(path, args);
  };
  const registry = new Registry(self as unknown as Observable, name, max);
  const { _membership: membership, _index: index, _held: held } = registry;

  const controls = {
    name,
    get size(): number {
      return membership._ask(() => held.size);
    },
    find(...args: unknown[]): object | undefined {
      const path = pathOf(args);
      const member = membership._ask(() => index._get(path)?._member(), path);
      return member && faceOf(member);
    },
    entries(): readonly unknown[] {
      return membership._ask(() => {
        registry._entries ??= Object.freeze(Array.from(held, (entry) => [entry._args, entry._heldFace]));
        return registry._entries;
      });
    },
    delete(...args: unknown[]): boolean {
      const entry = index._get(pathOf(args));
      const exists = !!entry?._member();
      if (entry) write(() => registry._delete(entry));
      return exists;
    },
    clear(): void {
      write(() => {
        for (const entry of registry._all()) registry._delete(entry);
      });
    },
    invalidate(predicate: (...args: unknown[]) => boolean = () => true): void {
      checkType(name, "predicate", predicate, "function");
      write(() => {
        // All are picked first, so that a predicate that throws changes nothing.
        const picked = registry._members().filter(([, args]) => predicate(...args));
        for (const [member] of picked) (member as { invalidate?(): void }).invalidate?.();
      });
    },
    _notice(): void {},
    [OURS]: true,
    _registry: registry,
    _keyOf: keyOf,
  };
  return Object.defineProperties(self, Object.getOwnPropertyDescriptors(controls)) as unknown as Family<Create>;
}
