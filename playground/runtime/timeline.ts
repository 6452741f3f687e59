import type { InspectedDetail, InspectedEvent, Listenable, Signal } from "lazy-signals";
import { describeEvent, describeType, describeValue } from "lazy-signals/devtools";
import { observeEvents, observeValue } from "lazy-signals/rxjs";
import { map, type Observable, skip } from "rxjs";
import type { Host } from "./host.js";

export const MOST_MARBLES = 100;

export interface Marble {
  id: number;
  time: number;
  lane: string;
  type: string;
  /** Why it happened, or what changed. */
  detail: string;
}

/** The latest events of a scenario, as the RxJS streams deliver them. */
export class Timeline {
  readonly marbles: Marble[] = [];
  private lastId = 0;

  constructor(private readonly host: Host) {}

  followEvents(source: Listenable<object>): void {
    const events = observeEvents(source, { detailed: true }) as Observable<InspectedEvent | InspectedDetail>;
    this.follow(
      events.pipe(
        map((event) => ({ lane: event.source.name, type: describeType(event), detail: describeEvent(event) })),
      ),
    );
  }

  followWrites(signal: Signal<unknown>): void {
    const toMarble = (value: unknown) => ({ lane: signal.name ?? "signal", type: "set", detail: describeValue(value) });
    this.follow(observeValue(signal).pipe(skip(1), map(toMarble)));
  }

  private follow(events: Observable<Omit<Marble, "id" | "time">>): void {
    const { lifetime, clock, changes } = this.host;
    const subscription = events.subscribe((event) => {
      this.marbles.push({ ...event, id: ++this.lastId, time: clock.peek() });
      if (this.marbles.length > MOST_MARBLES) this.marbles.shift();
      changes.next();
    });
    lifetime.add(subscription);
  }
}
