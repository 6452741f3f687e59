import { inspect } from "node:util";
import { defineLazy, fields, lazy, lazyAsync, lazyOf, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { isCollected } from "../support/memory";
import { createLog, expectLazyError, settle, watch } from "../support/observe";

const twenty = (prefix, make) =>
  Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`${prefix}${index}`, make(index)]));

describe("defineLazy", () => {
  test("twenty collections are each made on first use, for each instance, and stay assignable", () => {
    const log = createLog();
    class Shop {}
    defineLazy(
      Shop.prototype,
      twenty("list", (index) => log.named(`list${index}`, () => [])),
    );
    const [one, other] = [new Shop(), new Shop()];
    one.list3.push("x");
    one.list7 = ["given"];
    expect([one.list3, other.list3, one.list7]).toEqual([["x"], [], ["given"]]);
    expect([log.take(), Reflect.ownKeys(one)]).toEqual([["list3", "list3"], []]);
  });

  test("a factory gets the instance, and is rerun when a signal that it read changes", () => {
    const rate = signal(2);
    const item = defineLazy({ price: 10 }, { total: (self) => self.price * rate.value });
    const seen = watch(() => item.total);
    rate.value = 3;
    item.total = 1;
    lazyOf(item, "total").invalidate();
    expect(seen).toEqual([20, 30, 1, 30]);
  });

  test("copying or logging the object runs nothing", () => {
    const log = createLog();
    const shop = defineLazy({ id: 1 }, { orders: log.named("orders", () => []) });
    expect([JSON.stringify({ ...shop }), inspect(shop), log.take()]).toEqual(['{"id":1}', "{ id: 1 }", []]);
  });

  test("one bad entry defines nothing", () => {
    const target = {};
    expectLazyError(() => defineLazy(target, { good: () => 1, bad: 2 }), "INVALID_ARGUMENT", '"bad"');
    expectLazyError(() => defineLazy(Object.freeze({}), { late: () => 1 }), "INVALID_ARGUMENT", '"late"');
    expect(Reflect.ownKeys(target)).toEqual([]);
  });

  test("an instance is collected while its prototype and sources live", async () => {
    const rate = signal(2);
    const prototype = defineLazy({}, { self: (instance) => rate.value && instance });
    expect(await isCollected(() => Object.create(prototype).self)).toBe(true);
    expect(Object.create(prototype).self).toBeDefined();
  });
});

test.each(["plain", "getter", "missing"])("lazyOf names a %s property that is not lazy", (key) => {
  const object = {
    plain: 1,
    get getter() {
      return expect.fail("It must not be read.");
    },
  };
  expectLazyError(() => lazyOf(object, key), "INVALID_ARGUMENT", `"${key}"`);
});

describe("fields", () => {
  const row = () => twenty("field", (index) => (index ? index : null));

  test("one query serves twenty fields, and a null one does not run it again", () => {
    const log = createLog();
    const entity = fields(lazy(log.named("query", row)));
    expect([entity.field0 === entity.field0, log.take()]).toEqual([true, []]);
    expect([entity.field0.value, entity.field0.value, entity.field19.value]).toEqual([null, null, 19]);
    expect(log.take()).toEqual(["query"]);
  });

  test("one load serves them too", async () => {
    const log = createLog();
    const { field0, field1 } = fields(lazyAsync(log.named("query", async () => row())));
    const seen = watch(() => [field0.value, field1.value]);
    await settle();
    expect(seen).toEqual([
      [undefined, undefined],
      [null, 1],
    ]);
    expect(log.take()).toEqual(["query"]);
  });

  test("each wakes only for its own field, even one that is NaN", () => {
    const count = signal(0);
    const entity = fields(lazy(() => ({ count: count.value, ratio: NaN })));
    const seen = [watch(() => entity.count.value), watch(() => entity.ratio.value)];
    count.value++;
    expect(seen).toEqual([[0, 1], [NaN]]);
    expect(() => Object.assign(entity.count, { value: 5 })).toThrow(TypeError);
    expectLazyError(() => fields({}), "INVALID_ARGUMENT", "source");
  });
});
