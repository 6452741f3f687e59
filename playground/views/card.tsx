import type { Dependency, Lazy } from "lazy-signals";
import type { JSX } from "preact";
import { type Description, isLazy } from "../runtime/describe.js";
import type { Session } from "../runtime/session.js";
import { Badge, lookOf } from "./badge.js";
import { CARD_WIDTH, type Point } from "./layout.js";

interface CardProps extends Description {
  node: Dependency;
  sources: string[];
  corner: Point | undefined;
  session: Session;
}

export function heightOf({ node, state, runs }: Description & { node: Dependency }): number {
  return isLazy(node) ? 162 : state || runs ? 86 : 60;
}

function Actions({ lazy, session }: { lazy: Lazy<unknown>; session: Session }): JSX.Element {
  const actions = {
    Read: () => void lazy.value,
    Invalidate: () => lazy.invalidate(),
    Reset: () => lazy.reset(),
    Watch: () => session.nodes.toggleWatching(lazy),
  };
  const isWatched = !!session.nodes.factsOf(lazy).stopWatching;
  return (
    <div class="actions">
      {Object.entries(actions).map(([verb, action]) => (
        <button
          key={verb}
          type="button"
          aria-label={`${verb} ${lazy.name}`}
          aria-pressed={verb === "Watch" ? isWatched : undefined}
          onClick={() => session.act(action)}
        >
          {verb}
        </button>
      ))}
    </div>
  );
}

export function Card(props: CardProps): JSX.Element {
  const { node, kind, state, value, reason, isLoading, runs, sources, corner, session } = props;
  const name = node.name ?? kind;
  const style = {
    left: `${corner?.x}px`,
    top: `${corner?.y}px`,
    width: `${CARD_WIDTH}px`,
    height: `${heightOf(props)}px`,
  };
  return (
    <article class="card" aria-label={name} data-tone={lookOf(state)[0]} data-state={state} style={style}>
      <div class="line">
        <h3 title={name}>{name}</h3>
        {isLoading ? <Badge word={kind === "record" ? "saving" : "loading"} /> : <span class="hint">{kind}</span>}
      </div>
      {(state || runs !== undefined) && (
        <div class="line">
          {state && <Badge word={state} />}
          {runs !== undefined && (
            // A new key restarts the animation that draws the eye to a run.
            <span key={runs} class="runs">
              {runs} {runs === 1 ? "run" : "runs"}
            </span>
          )}
        </div>
      )}
      <code class="value" title={value}>
        {value}
      </code>
      {sources.length > 0 && <span class="unseen">Depends on {sources.join(", ")}.</span>}
      {isLazy(node) && (
        <>
          <p class="reason" title={reason}>
            {reason}
          </p>
          <Actions lazy={node} session={session} />
        </>
      )}
    </article>
  );
}
