import { formatSeconds } from "../../../common/format.js";
import type { Step } from "../../../project/steps.js";
import { CONDITIONS, type Condition, type CriticalPath } from "../../../project/survey.js";
import { spinner } from "../live/meters.js";
import { isActivity } from "../live/tracker.js";
import { drawLanes, type Emphasis, type LaneWindow } from "./lanes.js";
import type { Row } from "./route.js";
import type { Scene } from "./scene.js";
import { fit, type Line, restyle, type Span, type Style, span, widthOf } from "./text.js";

/** Each condition has its own mark, so the graph is readable without colour. */
export const CONDITION_MARKS: Record<Condition, { mark: string; style: Style }> = {
  cached: { mark: "●", style: "green" },
  stale: { mark: "○", style: "yellow" },
  maybe: { mark: "◌", style: "blue" },
  running: { mark: "◐", style: "cyan" },
  failed: { mark: "✗", style: "red" },
};

/** Up to this many goals get a digit, which is both their key and their mark in the "shared by" column. */
export const NUMBERED_GOALS = 9;

const [GUTTER_WIDTH, ARROW_WIDTH, CONDITION_WIDTH, TIME_WIDTH, LEAST_LABEL_WIDTH] = [2, 2, 8, 5, 24];

/** The ways to draw a row, from the widest to the narrowest. */
const DENSITIES = [
  { brief: false, worded: true, cut: false },
  { brief: true, worded: true, cut: false },
  { brief: true, worded: false, cut: true },
] as const;

interface Columns {
  brief: boolean;
  /** Whether the condition is spelled out beside its mark. */
  worded: boolean;
  lanes: LaneWindow;
  label: number;
}

/** Draws a scene's rows as they stand at one moment, in as much detail as the width allows. */
export class Diagram {
  readonly critical: CriticalPath;
  private readonly emphasis: Emphasis;
  private readonly columns: Columns;
  private readonly arrows: ReadonlyMap<Step, string>;

  constructor(
    private readonly scene: Scene,
    width: number,
    selected?: Step,
    private readonly isMatch: (step: Step) => boolean = () => false,
  ) {
    this.critical = scene.survey.criticalPath(scene.layout.steps);
    const { steps } = this.critical;
    this.emphasis = { selected, critical: new Map(steps.map((step, index) => [step, steps[index + 1]])) };
    this.columns = this.chooseColumns(width);
    this.arrows = new Map(
      selected && [
        ...scene.inputsOf(selected).map((step) => [step, "←"] as const),
        ...scene.usersOf(selected).map((step) => [step, "→"] as const),
        [selected, "▸"],
      ],
    );
  }

  /** The number of steps in each condition. This line also serves as the legend for the marks. */
  tally(): Line {
    const conditions = this.scene.layout.steps.map((step) => this.scene.survey.conditionOf(step));
    const counts = CONDITIONS.flatMap((condition) => {
      const number = conditions.filter((other) => other === condition).length;
      const { mark, style } = CONDITION_MARKS[condition];
      return number > 0 ? [span(mark, style), span(` ${number} ${condition}  `)] : [];
    });
    return [...counts, span("*", "yellow"), span(` critical path ${formatSeconds(this.critical.seconds)}`)];
  }

  /** Says which lanes are shown, where not all of them fit. */
  describeLanes(): string | undefined {
    const { first, count } = this.columns.lanes;
    const { lanes } = this.scene.layout;
    return count < lanes ? `lanes ${first + 1}-${first + count} of ${lanes}` : undefined;
  }

  draw(row: Row): Line {
    const { step } = row;
    const { survey } = this.scene;
    const { lanes, worded } = this.columns;
    if (!step) return [span("  "), ...drawLanes(row, span(""), lanes, this.emphasis)];
    const condition = survey.conditionOf(step);
    const { mark, style } = CONDITION_MARKS[condition];
    const live = survey.tracker?.stateOf(step);
    const elapsed = isActivity(live) ? survey.tracker?.elapsed(live) : undefined;
    const isEstimate = elapsed === undefined && condition !== "cached";
    const time = `${isEstimate ? "~" : ""}${roughly(elapsed ?? survey.secondsOf(step))}`;
    const markStyles: Style[] = step === this.emphasis.selected ? [style, "inverse"] : [style];
    const text = [
      ...fit(this.label(step, condition), this.columns.label),
      span(worded ? condition.padStart(CONDITION_WIDTH) : "", style),
      span(time.padStart(TIME_WIDTH), elapsed === undefined ? "dim" : "cyan"),
      this.sharing(step),
    ];
    return [
      span(this.emphasis.critical.has(step) ? "* " : "  ", "yellow"),
      ...drawLanes(row, span(elapsed === undefined ? mark : spinner(elapsed), ...markStyles), lanes, this.emphasis),
      span(`${this.arrows.get(step) ?? " "} `, "bold", "cyan"),
      ...(step === this.emphasis.selected ? restyle(text, "inverse") : text),
    ];
  }

  private label(step: Step, condition: Condition): Line {
    const styles: Style[] =
      condition === "failed" || condition === "running" ? ["bold", CONDITION_MARKS[condition].style] : [];
    const platforms = this.scene.platformsOf(step, this.columns.brief);
    const name = this.isMatch(step) ? span(step.name, "inverse", "yellow") : span(step.name, ...styles);
    return [name, span(platforms && ` ${platforms}`, "dim")];
  }

  /** The digit of each goal that needs the step, or just how many do where there are too many for digits. */
  private sharing(step: Step): Span {
    const { goals } = this.scene.survey.selection;
    if (goals.length === 1) return span("");
    const users = this.scene.survey.goalsOf(step);
    const text =
      goals.length > NUMBERED_GOALS
        ? `×${users.length}`.padStart(String(goals.length).length + 1)
        : goals.map((goal, index) => (users.includes(goal) ? index + 1 : "·")).join("");
    return users.length > 1 ? span(` ${text}`, "bold", "magenta") : span(` ${text}`, "dim");
  }

  private chooseColumns(width: number): Columns {
    const { steps, lanes, rows, rowOf } = this.scene.layout;
    const { selected } = this.emphasis;
    const sharing = steps[0] ? widthOf([this.sharing(steps[0])]) : 0;
    const room = width - GUTTER_WIDTH - ARROW_WIDTH - TIME_WIDTH - sharing;
    const widest = (brief: boolean) =>
      steps.reduce((most, step) => Math.max(most, widthOf(`${step.name} ${this.scene.platformsOf(step, brief)}`)), 0);
    for (const { brief, worded, cut } of DENSITIES) {
      const wanted = widest(brief);
      const label = Math.min(wanted, room - 2 * lanes - (worded ? CONDITION_WIDTH : 0));
      if (label === wanted || (cut && label >= LEAST_LABEL_WIDTH))
        return { brief, worded, label, lanes: { first: 0, count: lanes, spaced: true } };
    }
    // No density fits, so the gaps between lanes are dropped. If that is not enough, only the lanes around the selected
    // step are shown.
    const count = Math.max(1, Math.min(lanes, room - Math.min(widest(true), LEAST_LABEL_WIDTH)));
    const at = (selected && rows[rowOf.get(selected) ?? 0]?.at) ?? 0;
    const first = at < count ? 0 : Math.min(lanes - count, at - Math.floor(count / 2));
    const label = Math.max(1, Math.min(widest(true), room - count));
    return { brief: true, worded: false, label, lanes: { first, count, spaced: false } };
  }
}

/** A time in three cells or fewer. */
function roughly(seconds: number): string {
  if (seconds < 99.5) return `${Math.max(1, Math.round(seconds))}s`;
  return seconds < 99.5 * 60 ? `${Math.round(seconds / 60)}m` : `${Math.round(seconds / 3600)}h`;
}
