import { ManualClock } from "lazy-signals";
import { describeValue } from "lazy-signals/devtools";
import { Subject, Subscription } from "rxjs";
import { createApi } from "./example-api.js";
import { execute } from "./execute.js";
import type { Host } from "./host.js";
import { checkImports, optionalModules } from "./imports.js";
import { createModules, createTimers } from "./modules.js";
import { Nodes } from "./nodes.js";
import type { Program } from "./prepare.js";
import { Requests } from "./requests.js";
import { Timeline } from "./timeline.js";
import { createUi, type Widget } from "./widgets.js";

/** One run of a scenario. It owns all that the scenario makes, and lets go of it in `lifetime`. */
export class Session implements Host {
  readonly lifetime = new Subscription();
  readonly changes = new Subject<void>();
  readonly clock = new ManualClock();
  readonly widgets: Widget[] = [];
  readonly ui = createUi(this, this.widgets);
  readonly requests: Requests = new Requests(this);
  readonly timeline: Timeline = new Timeline(this);
  readonly nodes: Nodes = new Nodes(this, this.timeline);

  /** Throws what the code throws, and then leaves nothing behind. */
  constructor(
    program: Program,
    readonly report: (error: unknown) => void,
  ) {
    const modules = { ...optionalModules, ...createModules(this) };
    const require = (name: string): unknown => modules[name];
    const scope = { require, module: { exports: {} }, api: createApi(), ...createTimers(this.lifetime) };
    let showResult: ((line: string) => void) | undefined;
    const result = (expression: string, outcome: unknown): void => {
      showResult ??= this.ui.log("Results", undefined, 50);
      showResult(`${expression} → ${describeValue(outcome)}`);
    };
    try {
      checkImports(program, modules);
      execute(program, scope, { result, fail: (error) => this.lifetime.closed || report(error) });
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
