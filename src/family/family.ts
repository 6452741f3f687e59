import { checkCount, checkOptions, checkType } from "../arguments.js";
import { cycleError } from "../errors.js";
import { checkLayout, handleOf, write } from "../graph/index.js";
import { OURS } from "../kinds.js";
import type { Detailed, DetailOf, EventOf, Listenable } from "../listenable.js";
import { type Moment, moment } from "../moments.js";
import { untracked } from "../peer.js";
import { homeContext } from "../scope/caller.js";
import { currentOwner, inScope } from "../scope/owner.js";
import type { KeyedPart, Part } from "../scope/part.js";
import type { Observable } from "../status/observers.js";
import { copyKey, fingerprint } from "../structure.js";
import { KeyIndex, type KeyPath, toKeyPath } from "./key-index.js";
import { type MemberListener, Registry } from "./registry.js";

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

/** What mutations, listeners and stores may know of a family. */
export interface FamilyPart extends Part, Observable {
  (...args: readonly unknown[]): Part;
  readonly _madeAt: Moment;
  _members(): KeyedPart[];
  /** The parts of a member's key. */
  _keyOf(args: readonly unknown[]): unknown[];
  /** A member's name, if the family were called `familyName`. */
  _memberName(familyName: string, args: readonly unknown[]): string;
  /** Tells of each new member, before anyone can read it. Returns a function that stops that. */
  _onCreate(listener: MemberListener): () => void;
  /** Tells of each record or timer that is deleted. Returns a function that stops that. */
  _onDelete(listener: MemberListener): () => void;
  /** While it has listeners, the family watches its members, and passes each to `connect`. */
  _watchMembers(connect: ((member: object) => void) | undefined): void;
}

export const isFamily = (thing: unknown): thing is FamilyPart => (thing as Part | undefined)?._kind === "family";

function addListener(listeners: Set<MemberListener>, listener: MemberListener): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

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

  const scope = { _owner: currentOwner(), _context: homeContext() };
  const keyOf = (args: readonly unknown[]): unknown[] => (key ? [untracked(() => key(...args))] : (args as unknown[]));
  const memberName = (familyName: string, args: readonly unknown[]): string =>
    `${familyName}(${keyOf(args)
      .map((part) => fingerprint(part, name, "key"))
      .join(", ")})`;
  const pathOf = (args: unknown[]): KeyPath => toKeyPath(keyOf(args), name);
  const beingCreated = new KeyIndex<true>();

  function createMember(path: KeyPath, args: unknown[]): object {
    if (beingCreated._get(path)) throw cycleError([{ name }]);
    beingCreated._set(path, true);
    try {
      // The member may use its key long after the caller has changed it. With `key`, the arguments are not the key.
      const ownArgs = key || path === args ? args : args.map(copyKey);
      const member = inScope(scope, () => untracked(() => create(...(ownArgs as never[]))));
      registry._add(path, ownArgs, member, options?.name ? () => memberName(name, args) : undefined);
      return member;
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
      return member && handleOf(member);
    },
    entries(): readonly unknown[] {
      return membership._ask(() => {
        registry._entries ??= Object.freeze(Array.from(held, (entry) => [entry._args, entry._heldHandle]));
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
        const picked = registry._members().filter(({ _args: args }) => predicate(...args));
        for (const { _part: member } of picked) (member as { invalidate?(): void }).invalidate?.();
      });
    },
  };
  const asPart = {
    [OURS]: true,
    _kind: "family",
    _madeAt: moment,
    _members: () => registry._members(),
    _keyOf: keyOf,
    _memberName: memberName,
    _onCreate: (listener: MemberListener) => addListener(registry._onCreate, listener),
    _onDelete: (listener: MemberListener) => addListener(registry._onDelete, listener),
    _watchMembers: (connect: ((member: object) => void) | undefined) => registry._watchMembers(connect),
    _notice(): void {
      if (registry._connect) for (const entry of held) entry._held?._notice();
    },
    /** Its members are closed by their owner, or by the walk that found it. */
    _close(): void {
      scope._context = undefined;
    },
  };
  const part = Object.assign(self, asPart);
  scope._owner?._adopt(part);
  return Object.defineProperties(part, Object.getOwnPropertyDescriptors(controls)) as unknown as Family<Create>;
}
