// What a scenario can import: the real library, wrapped so that what it makes is drawn, and what it starts is stopped.
import * as library from "lazy-signals";
import * as streams from "lazy-signals/rxjs";
import * as storage from "lazy-signals/storage";
import * as sync from "lazy-signals/sync";
import * as rxjs from "rxjs";
import type { Host } from "./host.js";
import type { Nodes } from "./nodes.js";
import type { Requests } from "./requests.js";
import type { Timeline } from "./timeline.js";
import type { Ui } from "./widgets.js";

interface Parts extends Host {
  readonly nodes: Nodes;
  readonly requests: Requests;
  readonly timeline: Timeline;
  readonly ui: Ui;
}

type AnyFunction = (...args: never[]) => unknown;

/** The functions of `module` whose name matches, with each result passed through `after`. */
function wrap<Result>(module: object, names: RegExp, after: (result: Result) => unknown): object {
  const functions = Object.entries(module as Record<string, AnyFunction>).filter(([name]) => names.test(name));
  const wrapped = functions.map(([name, call]) => [name, (...args: never[]) => after(call(...args) as Result)]);
  return Object.fromEntries(wrapped);
}

export function createModules(parts: Parts): Record<string, object> {
  const { lifetime, nodes, clock, requests, timeline, ui } = parts;
  const ended = new rxjs.ReplaySubject<void>();
  lifetime.add(() => ended.next());

  const untilEnded = (source: rxjs.Observable<unknown>) => source.pipe(rxjs.takeUntil(ended));
  function own(teardown: rxjs.TeardownLogic): rxjs.TeardownLogic {
    lifetime.add(teardown);
    return teardown;
  }

  const LazyTimer = new Proxy(library.LazyTimer, {
    construct: (Timer, [instant, options]) => nodes.add(new Timer(instant, options)),
    get: (Timer, key, receiver) =>
      String(key).startsWith("initialize")
        ? (...args: unknown[]) => nodes.add(Reflect.get(Timer, key)(...args))
        : Reflect.get(Timer, key, receiver),
  });

  return {
    "lazy-signals": {
      ...library,
      ...wrap(library, /^(lazy|lazyAsync|lazyNew|configurable|paged)$/, (node: library.Lazy<unknown>) =>
        nodes.add(node),
      ),
      ...wrap(library, /^signal$/, nodes.addSignal),
      ...wrap(library, /^(effect|listen|inspect|syncTags|revalidateOnFocus)$/, own),
      ...wrap(library, /^tracked$/, (record: library.Tracked<object>) =>
        Object.assign(nodes.add(record), wrap({ follow: record.follow.bind(record) }, /./, own)),
      ),
      ...wrap(library, /^mutation$/, (mutation: library.Listenable<object>) => {
        timeline.followEvents(mutation);
        return mutation;
      }),
      computed: nodes.computed,
      family: nodes.family,
      LazyTimer,
    },
    "lazy-signals/rxjs": {
      ...streams,
      ...wrap(streams, /^observe/, untilEnded),
      ...wrap(streams, /^invalidateOn$/, own),
    },
    "lazy-signals/storage": {
      ...storage,
      ...wrap(storage, /^persist$/, (persistence: storage.Persistence) => own(persistence.stop) && persistence),
    },
    "lazy-signals/sync": sync,
    rxjs: { ...rxjs, ...wrap(rxjs, /^(interval|timer|fromEvent)$/, untilEnded) },
    playground: { clock, request: requests.send, show: nodes.add, ui },
  };
}

/** Host timers that end with the scenario. */
export function createTimers(lifetime: rxjs.Subscription): object {
  return wrap({ setTimeout: setTimeout.bind(window), setInterval: setInterval.bind(window) }, /./, (id: number) => {
    lifetime.add(() => clearTimeout(id));
    return id;
  });
}
