import { formatSeconds } from "../../../common/format.js";
import { labelOf } from "../../../project/steps.js";
import { bar, describeActivity, describeBuild, overallFraction, phaseOf } from "../live/meters.js";
import type { Tracker } from "../live/tracker.js";
import type { Cursor } from "./cursor.js";
import { describeCondition, detailsOf } from "./details.js";
import { CONDITION_MARKS, Diagram, NUMBERED_GOALS } from "./diagram.js";
import type { Scene } from "./scene.js";
import { fit, type Line, paragraph, type Style, span, spread, widthOf } from "./text.js";

/** From this width on, the selected step's details stand beside the graph. */
const SIDE_PANEL_FROM = 140;
const BAR_WIDTH = 10;

/** Draws the graph's screen, except for the status line at the bottom. */
export function drawFrame(scene: Scene, cursor: Cursor, width: number, height: number): Line[] {
  const { layout, survey } = scene;
  const panelWidth = width >= SIDE_PANEL_FROM ? Math.floor(width * 0.38) : 0;
  const graphWidth = panelWidth > 0 ? width - panelWidth - 3 : width;
  const diagram = new Diagram(scene, graphWidth, cursor.step, cursor.isMatch);
  const head = [tabs(scene, width), diagram.tally()];
  const wanted = [
    ...(panelWidth > 0 ? [] : summary(scene, cursor, width)),
    ...(survey.tracker ? buildLines(scene, survey.tracker, width, Math.floor(height / 10)) : []),
  ];
  const foot = height - wanted.length >= 7 ? wanted : [];
  const room = Math.max(1, height - head.length - foot.length - 2);
  const top = cursor.scrollFor(room);
  const rows = layout.rows.slice(top, top + room);
  const panel = panelWidth > 0 ? sidePanel(scene, cursor, panelWidth, room) : undefined;
  const body = Array.from({ length: room }, (_, index) => {
    const row = rows[index];
    const line = row ? diagram.draw(row) : [];
    return panel ? [...fit(line, graphWidth), span(" │ ", "dim"), ...(panel[index] ?? [])] : line;
  });
  const more = (arrow: string, hidden: typeof rows) => {
    const steps = hidden.filter(({ step }) => step).length;
    return steps > 0 ? ` ${arrow} ${steps} more ` : "";
  };
  const { drawn, all } = layout.edges;
  const lanes = diagram.describeLanes();
  return [
    ...head,
    rule(more("↑", layout.rows.slice(0, top)), drawn < all ? ` ${drawn} of ${all} edges, e draws all ` : "", width),
    ...body,
    rule(more("↓", layout.rows.slice(top + room)), lanes ? ` ${lanes} ` : "", width),
    ...foot,
  ];
}

function rule(left: string, right: string, width: number): Line {
  return [span(`──${left}${"─".repeat(Math.max(0, width - widthOf(left + right) - 4))}${right}──`, "dim")];
}

function tabs({ survey, only }: Scene, width: number): Line {
  const { goals } = survey.selection;
  const title = span("xt graph ", "bold");
  const tab = (key: string, name: string, isShown: boolean): Line =>
    isShown ? [span(` ${key} ${name} `, "inverse")] : [span(` ${key}`, "bold", "magenta"), span(` ${name} `)];
  if (goals.length === 1) return [title, span(` ${goals[0]?.name}`)];
  const all = [title, ...tab("0", "all", !only)];
  const each = goals.flatMap((goal, index) => tab(String(index + 1), goal.name, goal === only));
  if (goals.length <= NUMBERED_GOALS && widthOf([...all, ...each]) <= width) return [...all, ...each];
  const shown = only ? tab(`${goals.indexOf(only) + 1}/${goals.length}`, only.name, true) : [];
  return [...all, ...shown, span(` t goes through the ${goals.length} names`, "dim")];
}

function summary({ survey }: Scene, { step }: Cursor, width: number): Line[] {
  const condition = survey.conditionOf(step);
  const { mark, style } = CONDITION_MARKS[condition];
  const goals = survey.goalsOf(step).map(({ name }) => name);
  const title = [span(labelOf(step), "bold")];
  const sharing = [
    `shared by ${goals.join(", ")}`,
    `shared by ${goals.length} of ${survey.selection.goals.length}`,
  ].find((text) => goals.length > 1 && widthOf(title) + widthOf(text) + 2 <= width);
  return [
    sharing ? spread(title, [span(sharing, "magenta")], width) : title,
    [span(`${mark} ${condition}  `, style), span(describeCondition(survey, step))],
  ];
}

function sidePanel(scene: Scene, { step }: Cursor, width: number, height: number): Line[] {
  const lines = [...paragraph(labelOf(step), width, 0, "bold"), [], ...detailsOf(scene, step, width)];
  return lines.length <= height ? lines : [...lines.slice(0, height - 1), [span("… Enter shows it all", "dim")]];
}

/** Always returns the same number of lines, so that the graph does not jump as steps start and end. */
function buildLines(scene: Scene, tracker: Tracker, width: number, slots: number): Line[] {
  const meter = (fraction: number | undefined, seconds: number, style: Style): Line => {
    const [before, full, after] = bar(fraction, BAR_WIDTH, seconds);
    return [span(before, "dim"), span(full, style), span(after, "dim")];
  };
  const activities = tracker.activities();
  const lines = Array.from({ length: slots }, (_, index): Line => {
    const activity = activities[index];
    if (!activity) return [];
    const { step } = activity;
    const elapsed = tracker.elapsed(activity);
    const words = (text: string) => (text === "" ? "" : ` ${text}`);
    return [
      ...meter(tracker.fraction(activity), elapsed, "cyan"),
      span(` ${step.name}`, "bold"),
      span(words(scene.platformsOf(step, true)), "dim"),
      span(` ${formatSeconds(elapsed)}`),
      span(words(phaseOf(activity)), "cyan"),
      span(words(describeActivity(tracker, activity)), "dim"),
    ];
  });
  const whole = [...meter(overallFraction(tracker), 0, "green"), span(` ${describeBuild(tracker)}`)];
  return [...lines, fit(whole, width)];
}
