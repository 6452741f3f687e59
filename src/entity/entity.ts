import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { OURS, type Plain } from "../kinds.js";
import type { Previewable } from "../mutation/targets.js";
import type { RowTarget } from "../mutation/types.js";
import { share } from "../share.js";
import { RowPreviewTarget } from "./row-target.js";
import { type Finder, Rows } from "./rows.js";

/** The options of {@link entity}. */
export interface EntityOptions<Row> {
  /** The field that identifies a row. Default: `"id"`. */
  id?: keyof Row & string;
}

type RowId = string | number | bigint;

/** One kind of row. It holds no data: it knows which lazies do. */
export interface Entity<Row> {
  /** A target for a mutation's `show`: this row in every lazy that holds it, or comes to hold it during the call. */
  (id: RowId): RowTarget<Row>;
  readonly name: string;
  /** An entry for `tags`. `select` gives the value's own row objects. Each gives a tag such as `issue:7`. */
  in<Value>(
    select: (value: Value) => Row | readonly (Row | null | undefined)[] | null | undefined,
  ): (value: Value) => string[];
  /** Copies these fields onto the row wherever it is held, with no request. They must include its id. */
  merge(row: Partial<Row>): void;
  /** Takes the row out of every array, and invalidates a lazy that has it in any other place. */
  remove(id: RowId): void;
}

/**
 * Names a kind of row, so that one change reaches it in every list. Only lazies that are tagged through this very
 * object are changed, so make it in the store's factory.
 *
 * @example
 * const issues = entity<Issue>("issue");
 * const list = lazyAsync(() => api.issues(), { tags: [issues.in((page) => page.rows)] });
 * socket.onmessage = ({ data }) => issues.merge(JSON.parse(data));
 */
export function entity<Row extends object>(name: string, options?: EntityOptions<Row>): Entity<Row> {
  if (!name || typeof name !== "string") rejectArgument("entity", "name", name, 'a text such as "issue"');
  checkOptions(name, options, { id: "string" });
  const rows = new Rows(name, options?.id ?? "id");

  function target(given: RowId): Previewable {
    const id = rows._toId(given);
    return {
      _createTarget: (write, update) =>
        new RowPreviewTarget(rows, id, write, (row) => {
          const next = update(row);
          return typeof next === "object"
            ? next
            : rejectArgument(name, "result of an update", next, "the row, or null");
        }),
    };
  }

  const members = {
    name,
    in(select: (value: unknown) => unknown): Finder {
      checkType(name, "select", select, "function");
      return rows._createFinder(select);
    },
    merge(row: Plain): void {
      const id = rows._idOf(row);
      const fields = Object.fromEntries(
        Object.entries(row).filter(([key, value]) => value !== undefined && key !== rows._idField),
      );
      rows._apply(id, (old) => share(old, { ...old, ...fields }), { ...row });
    },
    remove(id: RowId): void {
      rows._apply(rows._toId(id), () => null);
    },
    [OURS]: true,
  };
  return Object.defineProperties(target, Object.getOwnPropertyDescriptors(members)) as unknown as Entity<Row>;
}
