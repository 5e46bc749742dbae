import { count } from "../../../common/format.js";
import { labelOf, type Step } from "../../../project/steps.js";
import type { Scene } from "./scene.js";

/** A step's inputs or users, after the cursor has moved to one of them. Tab cycles through the others. */
interface Fork {
  from: Step;
  toward: "input" | "user";
  choices: Step[];
}

/** The selected step and the moves to other steps. Some moves return a message for the status line. */
export class Cursor {
  step: Step;
  query = "";
  private fork: Fork | undefined;
  private top = 0;

  constructor(private scene: Scene) {
    const { steps } = scene.layout;
    const first = (...conditions: string[]) =>
      steps.find((step) => conditions.includes(scene.survey.conditionOf(step)));
    this.step = first("failed") ?? first("running") ?? first("stale", "maybe") ?? (steps[0] as Step);
  }

  /** Stays on the same step if the new scene has it. */
  enter(scene: Scene): void {
    const same = scene.counterpartOf(this.step);
    const isUnmoved = same === this.step && scene.only === this.scene.only;
    this.scene = scene;
    if (!isUnmoved) this.goTo(same ?? (scene.layout.steps[0] as Step));
  }

  /** The first row to show. The view scrolls only as far as needed to keep a margin around the cursor. */
  scrollFor(height: number): number {
    const { rows, rowOf } = this.scene.layout;
    const row = rowOf.get(this.step) ?? 0;
    const margin = Math.min(4, Math.floor((height - 1) / 2));
    const isFar = row < this.top - 1 || row > this.top + height;
    const wanted = isFar ? row - Math.floor(height / 2) : this.top;
    const near = Math.max(row + margin + 1 - height, Math.min(row - margin, wanted));
    this.top = Math.max(0, Math.min(near, rows.length - height));
    return this.top;
  }

  goTo(step: Step): void {
    this.step = step;
    this.fork = undefined;
  }

  move(distance: number): void {
    const { steps } = this.scene.layout;
    const index = Math.max(0, Math.min(steps.length - 1, steps.indexOf(this.step) + distance));
    this.goTo(steps[index] ?? this.step);
  }

  /** Follows the nearest edge, or goes back by the one that it came along. */
  follow(toward: Fork["toward"]): string {
    const from = this.step;
    const choices = toward === "input" ? this.scene.inputsOf(from) : this.scene.usersOf(from);
    const next = this.fork && this.fork.toward !== toward ? this.fork.from : choices[0];
    if (!next) return toward === "input" ? `${from.name} has no inputs.` : `Nothing shown uses ${from.name}.`;
    this.step = next;
    this.fork = { from, toward, choices };
    return this.turn(0);
  }

  turn(direction: number): string {
    if (!this.fork) return "Follow an edge with ← or → first.";
    const { from, toward, choices } = this.fork;
    const index = (choices.indexOf(this.step) + direction + choices.length) % choices.length;
    this.step = choices[index] ?? this.step;
    const place = `${toward === "input" ? "Input" : "User"} ${index + 1} of ${choices.length} of ${from.name}.`;
    return choices.length > 1 ? `${place} Tab goes to the next.` : place;
  }

  /** Moves to the next step that passes `test`, wrapping around. Returns whether there is one. */
  seek(test: (step: Step) => boolean, direction: number): boolean {
    const { steps } = this.scene.layout;
    const here = steps.indexOf(this.step);
    const others = [...steps.slice(here + 1), ...steps.slice(0, here)];
    const found = [...(direction < 0 ? others.reverse() : others), this.step].find(test);
    if (found) this.goTo(found);
    return found !== undefined;
  }

  /** Whether a step's name and tuples hold every word of the query. */
  readonly isMatch = (step: Step): boolean => {
    const label = labelOf(step).toLowerCase();
    const words = this.query.toLowerCase().split(" ").filter(Boolean);
    return words.length > 0 && words.every((word) => label.includes(word));
  };

  /** Moves to the first match at or after `origin`, preferring a step whose name matches exactly. */
  search(query: string, origin: Step): void {
    this.query = query;
    this.goTo(this.scene.counterpartOf(origin) ?? this.step);
    const isNamed = (step: Step) => this.isMatch(step) && query.split(" ").includes(step.name);
    for (const test of [isNamed, this.isMatch]) if (test(this.step) || this.seek(test, 1)) return;
  }

  describeMatches(): string {
    const matches = this.scene.layout.steps.filter(this.isMatch);
    if (matches.length === 0) return `No step matches "${this.query}".`;
    return `Match ${matches.indexOf(this.step) + 1} of ${count(matches.length, "step")}.`;
  }
}
