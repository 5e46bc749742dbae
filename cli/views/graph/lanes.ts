import type { Step } from "../../../project/steps.js";
import type { Flow, Row } from "./route.js";
import { type Line, type Span, type Style, span } from "./text.js";

export interface Emphasis {
  selected: Step | undefined;
  /** Each step of the critical path, with the one after it. */
  critical: ReadonlyMap<Step, Step | undefined>;
}

export interface LaneWindow {
  first: number;
  count: number;
  /** Whether a cell is left between lanes. */
  spaced: boolean;
}

/** Indexed by weight: 0 for an ordinary edge, 1 for the critical path, and 2 for an edge of the selected step. */
const EDGE_STYLES: readonly Style[][] = [["dim"], ["yellow"], ["bold", "cyan"]];

/**
 * The characters for where a lane meets a row's line. The index has a bit each for down (4), left (2) and right (1).
 */
const JUNCTIONS = "│╰╯┴│├┤┼";

/** One row of the edges. A line that only crosses a lane passes behind it. */
export function drawLanes(row: Row, mark: Span, window: LaneWindow, emphasis: Emphasis): Line {
  const { step, at, taps, above, below } = row;
  const left = Math.min(at, ...taps);
  const right = Math.max(at, ...taps);
  const last = Math.max(right, above.findLastIndex(Boolean));
  const tapWeights = taps.map((lane) => weigh(above[lane], emphasis, step));
  /** The weight of the horizontal line between a lane and the next. It carries the edges of all taps beyond it. */
  const across = (lane: number) =>
    Math.max(
      0,
      ...tapWeights.filter((_, index) => (lane < at ? (taps[index] ?? 0) <= lane : (taps[index] ?? 0) > lane)),
    );
  const edge = (text: string, weight: number) => span(text, ...(EDGE_STYLES[weight] ?? []));
  const cell = (lane: number): Span => {
    if (step && lane === at) return mark;
    if (taps.includes(lane)) {
      const shape = 4 * Number(below[lane] !== undefined) + 2 * Number(lane > left) + Number(lane < right);
      const weight = Math.max(weigh(above[lane], emphasis), weigh(below[lane], emphasis), across(lane));
      return edge(JUNCTIONS.charAt(shape), weight);
    }
    if (above[lane]) return edge("│", weigh(above[lane], emphasis));
    if (lane > left && lane < right) return edge("─", across(lane));
    // Dots lead the eye across the gap to the step's name.
    return edge(step && lane > last && (window.spaced || lane % 2 === 0) ? "·" : " ", 0);
  };
  return Array.from({ length: window.count }, (_, index) => {
    const lane = window.first + index;
    const gap = lane >= left && lane < right ? edge("─", across(lane)) : edge(" ", 0);
    return window.spaced ? [cell(lane), gap] : [cell(lane)];
  }).flat();
}

/** The weight of a flow's edges, or of just those that end at `target`. */
function weigh(flow: Flow | undefined, { selected, critical }: Emphasis, target?: Step): number {
  if (!flow) return 0;
  const targets = target ? [target] : flow.targets;
  if (selected && (flow.sources.includes(selected) || targets.includes(selected))) return 2;
  return Number(flow.sources.map((source) => critical.get(source)).some((next) => next && targets.includes(next)));
}
