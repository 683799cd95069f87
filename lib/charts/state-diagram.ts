import { type Chart, COLORS, DASHES, themed } from "./theme.js";

export interface StateDiagram {
  title?: string;
  /** Each state sits on a grid, with x to the right and y downwards. States of one `kind` look alike. */
  states: readonly { label: string; x: number; y: number; kind: string }[];
  /** Between positions in `states`. Arrows of one `kind` look alike. */
  arrows: readonly { from: number; to: number; kind: string }[];
  /** Pixels from one grid point to the next; 84 by default. */
  spacing?: number;
}

interface Place {
  x: number;
  y: number;
}

const RADIUS = 23;
const FILLS = ["#ffffff", "#f6c9a8", "#8fc1e3", "#dddddd"];
const OUTLINES = [
  "circle",
  "M-1.15,0L-.6,-1L.6,-1L1.15,0L.6,1L-.6,1Z",
  "square",
  "M-1,-.6L0,-1.15L1,-.6L1,.6L0,1.15L-1,.6Z",
];

/** A state-transition diagram as a Vega-Lite chart, for up to four kinds of state and eight kinds of arrow. */
export function stateDiagram({ title, states, arrows, spacing = 84 }: StateDiagram): Chart {
  const nodes = states.map((state) => ({ ...state, x: state.x * spacing, y: state.y * spacing }));
  const curves = arrows.map(({ from, to, kind }, arrow) => {
    if (!nodes[from] || !nodes[to] || from === to) throw new RangeError(`Arrow ${arrow} must join two of the states.`);
    const isPair = arrows.some((other) => other.from === to && other.to === from);
    return curve(nodes[from], nodes[to], spacing, isPair).map((place, step) => ({ ...place, kind, arrow, step }));
  });
  const heads = curves.map((points) => {
    const [before, tip] = points.slice(-2);
    return { ...tip, angle: 90 + (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI };
  });

  const extent = (axis: keyof Place): number[] => {
    const values = [...nodes, ...curves.flat()].map((place) => place[axis]);
    return [Math.min(...values) - RADIUS - 6, Math.max(...values) + RADIUS + 6];
  };
  const [[left, right], [top, bottom]] = [extent("x"), extent("y")];
  const byKind = (things: readonly { kind: string }[], range: readonly unknown[], legend: object | null) => {
    const domain = [...new Set(things.map(({ kind }) => kind))];
    return { field: "kind", type: "nominal", scale: { domain, range: range.slice(0, domain.length) }, legend };
  };
  const arrowLegend = { title: "transition", symbolType: "stroke", symbolSize: 600 };
  const stateLegend = { title: "state", symbolSize: 160 };
  return themed({
    ...(title && { title }),
    width: right - left,
    height: bottom - top,
    view: { stroke: null },
    encoding: {
      x: { field: "x", type: "quantitative", axis: null, scale: { domain: [left, right], nice: false } },
      y: { field: "y", type: "quantitative", axis: null, scale: { domain: [bottom, top], nice: false } },
    },
    layer: [
      {
        data: { values: nodes },
        mark: { type: "point", size: (2 * RADIUS - 4) ** 2, stroke: "#444", strokeWidth: 1, opacity: 1 },
        encoding: { fill: byKind(states, FILLS, stateLegend), shape: byKind(states, OUTLINES, stateLegend) },
      },
      // Above the states: an arrow that passed behind one would seem to start there.
      {
        data: { values: curves.flat() },
        mark: { type: "line", strokeWidth: 1.3, interpolate: "catmull-rom" },
        encoding: {
          detail: { field: "arrow" },
          order: { field: "step" },
          stroke: byKind(arrows, COLORS, arrowLegend),
          strokeDash: byKind(arrows, DASHES, arrowLegend),
        },
      },
      {
        data: { values: heads },
        mark: { type: "point", shape: "triangle-up", size: 55, opacity: 1, strokeWidth: 0 },
        encoding: { angle: { field: "angle", type: "quantitative", scale: null }, fill: byKind(arrows, COLORS, null) },
      },
      {
        data: { values: nodes },
        mark: { type: "text", fontSize: 11, color: "#111" },
        encoding: { text: { field: "label" } },
      },
    ],
    resolve: { scale: { fill: "independent", shape: "independent" } },
  } as Chart);
}

/** Points on an arc from rim to rim. Long arrows, and those with one coming back, bend to their left. */
function curve(from: Place, to: Place, spacing: number, isPair: boolean): Place[] {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const bend = length > 1.5 * spacing ? (0.9 * spacing) / length + 0.06 : isPair ? 0.22 : 0;
  const at = (t: number): Place => ({
    x: from.x + t * (to.x - from.x) + 2 * t * (1 - t) * bend * (to.y - from.y),
    y: from.y + t * (to.y - from.y) - 2 * t * (1 - t) * bend * (to.x - from.x),
  });
  const clears = (t: number, end: Place, gap: number): boolean => Math.hypot(at(t).x - end.x, at(t).y - end.y) > gap;
  const outside = Array.from({ length: 401 }, (_, i) => i / 400).filter(
    (t) => clears(t, from, RADIUS - 2) && clears(t, to, RADIUS + 3),
  );
  const [first = 0, last = 1] = [outside[0], outside.at(-1)];
  const shares = bend === 0 ? [0, 1] : [0, 0.2, 0.4, 0.6, 0.8, 0.97, 1];
  const round = ({ x, y }: Place): Place => ({ x: Math.round(x * 100) / 100, y: Math.round(y * 100) / 100 });
  return shares.map((share) => round(at(first + share * (last - first))));
}
