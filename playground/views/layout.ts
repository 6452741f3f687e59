// Where the graph's cards go. Dagre lays out each connected part, and the parts are put in rows like words.
import dagre from "@dagrejs/dagre";

export const CARD_WIDTH = 156;
const GAP = 12;

export interface Point {
  x: number;
  y: number;
}

export interface Shape {
  nodes: { id: number; height: number }[];
  edges: { from: number; to: number }[];
}

export interface Layout {
  width: number;
  height: number;
  /** The top left corner of each card. */
  corners: Map<number, Point>;
  /** An SVG path for each edge, by "from>to". */
  paths: Map<string, string>;
}

type Direction = "LR" | "TB";

function layOutPart({ nodes, edges }: Shape, ids: string[], rankdir: Direction) {
  const graph = new dagre.graphlib.Graph().setGraph({ rankdir, nodesep: GAP, ranksep: 30, edgesep: GAP });
  for (const { id, height } of nodes) if (ids.includes(`${id}`)) graph.setNode(`${id}`, { width: CARD_WIDTH, height });
  for (const { from, to } of edges) if (ids.includes(`${from}`)) graph.setEdge(`${from}`, `${to}`, {});
  dagre.layout(graph);
  const { width, height } = graph.graph() as { width: number; height: number };
  return { graph, width, height };
}

/** A curve from the first point to the last, bent towards those between. */
function curveThrough(points: Point[], offset: Point): string {
  const at = points.map(({ x, y }) => ({ x: x + offset.x, y: y + offset.y }));
  const bends = at.slice(1, -1).map((control, index) => {
    const next = at[index + 2] as Point;
    const end = next === at.at(-1) ? next : { x: (control.x + next.x) / 2, y: (control.y + next.y) / 2 };
    return `Q${control.x},${control.y} ${end.x},${end.y}`;
  });
  return `M${at[0]?.x},${at[0]?.y}${bends.join("")}`;
}

export function layOut(shape: Shape, availableWidth: number): Layout {
  const whole = new dagre.graphlib.Graph();
  for (const { id } of shape.nodes) whole.setNode(`${id}`);
  for (const { from, to } of shape.edges) whole.setEdge(`${from}`, `${to}`);

  const layout: Layout = { width: 0, height: 0, corners: new Map(), paths: new Map() };
  let offset: Point = { x: 0, y: 0 };
  for (const ids of dagre.graphlib.alg.components(whole)) {
    const across = layOutPart(shape, ids, "LR");
    const down = across.width > availableWidth ? layOutPart(shape, ids, "TB") : across;
    const { graph, width, height } = down.width < across.width ? down : across;
    if (offset.x && offset.x + width > availableWidth) offset = { x: 0, y: layout.height + GAP };
    for (const id of ids) {
      const card = graph.node(id) as Point & { height: number };
      layout.corners.set(+id, { x: offset.x + card.x - CARD_WIDTH / 2, y: offset.y + card.y - card.height / 2 });
    }
    for (const edge of graph.edges()) {
      layout.paths.set(`${edge.v}>${edge.w}`, curveThrough((graph.edge(edge) as { points: Point[] }).points, offset));
    }
    layout.width = Math.max(layout.width, offset.x + width);
    layout.height = Math.max(layout.height, offset.y + height);
    offset = { x: offset.x + width + GAP, y: offset.y };
  }
  return layout;
}
