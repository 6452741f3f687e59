import type { Dependency } from "lazy-signals";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { describeNode } from "../runtime/describe.js";
import { MOST_NODES } from "../runtime/nodes.js";
import type { Session } from "../runtime/session.js";
import { Card, heightOf } from "./card.js";
import { layOut, type Shape } from "./layout.js";

function useWidth(element: { current: HTMLElement | null }): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const measure = (): void => setWidth(element.current?.clientWidth ?? 0);
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  }, [element]);
  return width;
}

export function Graph({ session }: { session: Session }): JSX.Element {
  const { nodes } = session;
  const frame = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);
  const graph = nodes.list();
  const idOf = (node: Dependency): number => nodes.factsOf(node).id;
  const cards = [...graph.keys()].map((node) => ({ node, id: idOf(node), ...describeNode(node, nodes.factsOf(node)) }));
  const edges = [...graph].flatMap(([node, current]) =>
    nodes
      .factsOf(node)
      .remembered.filter((source) => graph.has(source))
      .map((source) => ({ from: idOf(source), to: idOf(node), isPast: !current.includes(source) })),
  );
  const shape = JSON.stringify({ nodes: cards.map((card) => ({ id: card.id, height: heightOf(card) })), edges });
  const layout = useMemo(() => layOut(JSON.parse(shape) as Shape, width), [shape, width]);
  const namesOf = (node: Dependency) => graph.get(node)?.map(({ name }) => name ?? "a signal") ?? [];

  return (
    <div class="graph-body">
      <div class="scroller" ref={frame} tabIndex={layout.width > width ? 0 : undefined}>
        <div class="canvas" style={{ width: `${layout.width}px`, height: `${layout.height}px` }}>
          <svg aria-hidden="true" width={layout.width} height={layout.height}>
            <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
              <path d="M0 0 8 4 0 8z" />
            </marker>
            {edges.map(({ from, to, isPast }) => (
              <path key={`${from}>${to}`} class={isPast ? "edge past" : "edge"} d={layout.paths.get(`${from}>${to}`)} />
            ))}
          </svg>
          {cards.map((card) => (
            <Card
              key={card.id}
              {...card}
              corner={layout.corners.get(card.id)}
              sources={namesOf(card.node)}
              session={session}
            />
          ))}
        </div>
      </div>
      {!cards.length && <p class="hint">Nothing has been made yet.</p>}
      {cards.length === MOST_NODES && <p class="hint">Only the first {MOST_NODES} nodes are drawn.</p>}
    </div>
  );
}
