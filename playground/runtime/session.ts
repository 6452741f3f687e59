import { ManualClock } from "lazy-signals";
import { Subject, Subscription } from "rxjs";
import { createModules, createTimers } from "./modules.js";
import { Nodes } from "./nodes.js";
import { Requests } from "./requests.js";
import { Timeline } from "./timeline.js";
import { createUi, type Widget } from "./widgets.js";

/** One run of a scenario. It owns all that the scenario makes, and lets go of it in `lifetime`. */
export class Session {
  readonly lifetime = new Subscription();
  /** Emits when something on the page may look different. The page asks, and subscribes to no lazy. */
  readonly changes = new Subject<void>();
  readonly clock = new ManualClock();
  readonly widgets: Widget[] = [];
  readonly ui = createUi(this);
  readonly requests: Requests = new Requests(this);
  readonly timeline: Timeline = new Timeline(this);
  readonly nodes: Nodes = new Nodes(this);

  /** Throws what the code throws, and then leaves nothing behind. */
  constructor(
    code: string,
    readonly report: (error: unknown) => void,
  ) {
    const modules = createModules(this);
    const require = (name: string): unknown => {
      if (Object.hasOwn(modules, name)) return modules[name];
      throw new Error(`"${name}" cannot be imported here. Use ${Object.keys(modules).join(", ")}.`);
    };
    const scope = { require, module: { exports: {} }, ...createTimers(this.lifetime) };
    try {
      new Function(...Object.keys(scope), code)(...Object.values(scope));
    } catch (error) {
      this.lifetime.unsubscribe();
      throw error;
    }
  }

  /** Does what the visitor asked for. An error, thrown or rejected, is shown in place. */
  async act(action: () => unknown): Promise<void> {
    this.report(undefined);
    try {
      const result = action();
      this.changes.next();
      await result;
    } catch (error) {
      if (!this.lifetime.closed) this.report(error);
    }
    this.changes.next();
  }
}
