// A path is checked by walking the keys that it names. No type lists all paths, so a large or recursive one costs nothing.

/** A dotted string such as `"address.city"`, or an array of keys, for keys that have dots in them. */
export type Path = string | readonly (string | number)[];

type Whole = Date | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown> | ((...args: never[]) => unknown);

type KeyIn<T, Key> = Key extends keyof T ? Key : Key extends `${infer Index extends number & keyof T}` ? Index : never;

/** The type under one key, or never. */
type Step<T, Key> = unknown extends T
  ? unknown
  : T extends Whole
    ? never
    : T extends readonly unknown[]
      ? Key extends number | `${number}`
        ? T[`${Key}` extends keyof T ? `${Key}` : number]
        : never
      : T extends object
        ? T[KeyIn<T, Key>]
        : never;

type KeysOf<P> = string extends P
  ? string[]
  : P extends `${infer Head}.${infer Rest}`
    ? [Head, ...KeysOf<Rest>]
    : P extends string
      ? [P]
      : P;

type Walk<T, Keys> = Keys extends readonly [infer Key, ...infer Rest]
  ? Walk<Step<T, Key>, Rest> | (T extends null | undefined ? undefined : never)
  : Keys extends readonly []
    ? T
    : unknown;

/** The type of the field at a path. It includes `undefined` if something on the way is optional. */
export type FieldAt<T, P> = Walk<T, KeysOf<P>>;

/** Never if the keys lead somewhere. Otherwise the paths that would, for the compiler to suggest. */
type Alternatives<T, Keys, Prefix extends string = ""> = Keys extends readonly [
  infer Key extends string | number,
  ...infer Rest,
]
  ? [Step<T, Key>] extends [never]
    ? [
        `${Prefix}${T extends readonly unknown[] ? number : T extends Whole ? never : T extends object ? keyof T & string : never}`,
      ]
    : Alternatives<Step<T, Key>, Rest, `${Prefix}${Key}.`>
  : never;

/** `P` if it is a path in `T`. A path that is not a literal is taken on trust. */
export type PathIn<T, P> = [Alternatives<T, KeysOf<P>>] extends [never] ? P : Alternatives<T, KeysOf<P>>[0];

type Checked<T, Paths> = { readonly [Index in keyof Paths]: PathIn<T, Paths[Index]> };

/** `Paths` if each is a path in `T`. */
export type PathsIn<T, Paths> = [Paths] extends [Checked<T, Paths>] ? Paths : NoInfer<Checked<T, Paths>>;
