// Our own work at two sizes. The cost should be the same at both.
import { defineLazy, effect, LazyTimer, ManualClock, tracked } from "lazy-signals";
import { bytesEach, time } from "./measure.js";

export const SCALING_WORK = {
  /** One timer comes due and is set again, among `size` watched ones. */
  "clock tick"(size) {
    const clock = new ManualClock();
    const timers = Array.from({ length: size }, (_, index) => new LazyTimer(index + 1, { clock }));
    for (const timer of timers) effect(() => void timer.value);
    return time((count) => {
      for (let tick = 0; tick < count; tick++) {
        const due = timers[clock.value % size];
        clock.advance(1);
        due.reset(size);
      }
    });
  },

  "record edit"(size) {
    const keys = Array.from({ length: size }, (_, index) => `field${index}`);
    const record = tracked(Object.fromEntries(keys.map((key) => [key, 0])));
    let edits = 0;
    return time((count) => {
      let dirty = 0;
      for (let index = 0; index < count; index++) {
        record.data[keys[(++edits * 7919) % size]] = edits % 3;
        dirty += record.isDirty;
      }
      return dirty;
    });
  },

  "bytes with unused lazy properties"(size) {
    class Entity {
      id = 1;
    }
    defineLazy(
      Entity.prototype,
      Object.fromEntries(Array.from({ length: size }, (_, index) => [`list${index}`, () => []])),
    );
    return bytesEach(200_000, () => new Entity());
  },
};
