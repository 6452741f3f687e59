// Never run. types.test.ts compiles it against the built declarations, and a type that is off is an error.
import * as library from "lazy-signals";
import { type AsyncLazy, type Lazy, LazyTimer, type ReadonlySignal, type Signal } from "lazy-signals";
import * as react from "lazy-signals/react";
import { invalidateOn, observeChanges, observeInvalidations, observeValue } from "lazy-signals/rxjs";
import { redisTransport } from "lazy-signals/sync";
import * as vue from "lazy-signals/vue";
import { createClient } from "redis";
import { type Observable, of } from "rxjs";
import { expectTypeOf as type } from "vitest";
import { z } from "zod";
import { createStore } from "zustand/vanilla";

const { configurable, defineLazy, family, fields, fromStore, lazy, lazyAsync, lazyNew, lazyOf, listen, tracked } =
  library;

class Order {
  constructor(readonly id = 0) {}
}

// Lazies

const count = lazy(() => 1, { ttl: (value) => value * 2, dispose: (value) => value.toFixed() });
type(count).toEqualTypeOf<Lazy<number>>();
type(count).toExtend<ReadonlySignal<number>>();
type(count.cached).toEqualTypeOf<number | undefined>();
listen(count, (event) => event.type === "invalidated" && type(event.reason).toEqualTypeOf<library.StaleReason>());
// @ts-expect-error The unit is misspelt.
lazy(() => 1, { ttl: { second: 5 } });
// @ts-expect-error A timer is read-only.
new LazyTimer(new Date()).value = true;

const user = lazyAsync(async ({ signal }) => ({ name: "Ann", isLate: signal.aborted }));
type(user.value).toEqualTypeOf<{ name: string; isLate: boolean } | undefined>();
type(user.get()).resolves.toEqualTypeOf<{ name: string; isLate: boolean }>();
type(lazyAsync<number[]>(async (_, previous = []) => [...previous, 1])).toEqualTypeOf<AsyncLazy<number[]>>();

// Families

const table = family(<T>(_type: new () => T) => lazy((): T[] => []));
type(table(Order).value).toEqualTypeOf<Order[]>();
const customer = family((id: number) => lazyAsync(async () => `${id}`), { key: (id) => id.toFixed() });
type(customer.find(1)).toEqualTypeOf<AsyncLazy<string> | undefined>();
listen(customer, ({ args }) => type(args).toEqualTypeOf<[id: number]>());
// @ts-expect-error The key is a number.
customer("1");
// @ts-expect-error A member has to be a lazy, a timer or a record.
family((id: number) => id);

// Objects

const agent = configurable((config: { url: string }) => new URL(config.url));
type(agent.value).toEqualTypeOf<URL>();
// @ts-expect-error The config has no such field.
agent.setup({ uri: "" });
type(lazyNew(Order, 5)).toEqualTypeOf<Lazy<Order>>();
// @ts-expect-error The constructor takes a number.
lazyNew(Order, "5");
const shop = defineLazy({ id: 1 }, { orders: (): Order[] => [], code: (self) => self.id.toFixed() });
shop.orders = [new Order()];
type(lazyOf(shop, "code")).toEqualTypeOf<Lazy<string>>();
type(fields(user).name.value).toEqualTypeOf<string | undefined>();
type(fields(lazy(() => ({ id: 1 }))).id.value).toEqualTypeOf<number>();

// Records

interface Person {
  name: string;
  address: { city: string };
  pets: { age: number }[];
  born: Date;
  "a.b": boolean;
  manager?: Person;
}
declare const ann: Person;
const form = tracked(ann, { ignore: ["address.city"], schema: z.object({ name: z.string() }) });
type(form.field("address.city")).toEqualTypeOf<Signal<string>>();
type(form.field("pets.0.age").value).toEqualTypeOf<number>();
type(form.field(["pets", 0]).value).toEqualTypeOf<{ age: number }>();
type(form.field(["a.b"]).value).toEqualTypeOf<boolean>();
type(form.field("manager.manager.manager.manager.address.city").value).toEqualTypeOf<string | undefined>();
type(form.patch.manager).toEqualTypeOf<Person | null | undefined>();
form.revert(["name", ["address", "city"]]);
form.markClean();
form.save(({ patch }) => type(patch.name).toEqualTypeOf<string | undefined>(), { only: ["name"] });
// @ts-expect-error Misspelt.
form.field("address.citty");
// @ts-expect-error Misspelt.
form.isFieldDirty(["adress", "city"]);
// @ts-expect-error Misspelt.
form.revert(["name", "nmae"]);
// @ts-expect-error Misspelt.
form.save(() => {}, { only: ["nmae"] });
// @ts-expect-error Misspelt.
tracked(ann, { ignore: ["nmae"] });
// @ts-expect-error A date has no fields.
form.field("born.getTime");

// A thousand fields at each of any number of levels: a type that listed the paths would never finish.
type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Wide = { [Key in `f${Digit}${Digit}${Digit}`]: Wide } & { leaf: number };
declare const wide: Wide;
type(tracked(wide).field("f001.f999.f500.f123.f321.leaf").value).toEqualTypeOf<number>();

// Stores and adapters

const store = createStore(() => ({ total: 0 }));
type(fromStore(store, (state) => state.total).value).toEqualTypeOf<number>();
library.syncTags(redisTransport(createClient(), "tags"));
type(observeValue(count)).toEqualTypeOf<Observable<number>>();
type(observeValue(() => count.state)).toEqualTypeOf<Observable<library.LazyState>>();
observeInvalidations(customer).subscribe(({ args, reason }) => [args[0].toFixed(), reason.kind]);
observeChanges(form).subscribe(({ path, source }) => [path.join(), source.data.name]);
invalidateOn((id) => customer.find(id), of(1));
invalidateOn(customer, of(1));
type(react.useValue(count)).toEqualTypeOf<number>();
type(react.useSuspenseValue(customer(1))).toEqualTypeOf<string>();
vue.useValue(form.field("name")).value = "Bo";
// @ts-expect-error A function gives a read-only ref.
vue.useValue(() => 1).value = 2;
