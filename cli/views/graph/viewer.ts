import type { Goal } from "../../../project/selection.js";
import { labelOf, type Step } from "../../../project/steps.js";
import { describeError } from "../../errors.js";
import { Cursor } from "./cursor.js";
import { detailsOf, scriptOf } from "./details.js";
import { drawFrame } from "./frame.js";
import { helpOf, hintsOf } from "./help.js";
import type { LiveProject } from "./live-project.js";
import { LogFile } from "./log-file.js";
import { Pager } from "./pager.js";
import { Scene } from "./scene.js";
import { type Line, paragraph, span, spread } from "./text.js";

/** What the viewer asks of the loop that runs it. */
export interface ViewerLoop {
  size(): { width: number; height: number };
  /** Queues work on the project, and redraws the screen when it is done. */
  enqueue(work: () => Promise<void>): void;
  quit(): void;
}

const SYNONYMS: Record<string, string> = {
  k: "up",
  j: "down",
  g: "home",
  G: "end",
  " ": "pagedown",
  "ctrl-b": "pageup",
  "ctrl-f": "pagedown",
  enter: "return",
};

const QUIT_WARNING = "A build is running. Press q again to stop it and quit.";

/** The state of the screen, and what each key does to it. */
export class Viewer {
  private scene: Scene;
  private readonly cursor: Cursor;
  private pager: Pager | undefined;
  private pageQuery = "";
  /** The search being typed, and where the cursor was before it. */
  private prompt: { text: string; origin: Step } | undefined;
  private remark = "";
  private lastRemark = "";

  constructor(
    private readonly liveProject: LiveProject,
    private readonly loop: ViewerLoop,
  ) {
    this.scene = new Scene(liveProject.survey);
    this.cursor = new Cursor(this.scene);
  }

  draw(): Line[] {
    this.catchUp();
    const { width, height } = this.loop.size();
    const body = this.pager?.draw(width, height - 1) ?? drawFrame(this.scene, this.cursor, width, height - 1);
    return [...Array.from({ length: height - 1 }, (_, row) => body[row] ?? []), this.lastLine(width)];
  }

  press(pressed: string): void {
    this.catchUp();
    this.lastRemark = this.remark;
    this.remark = "";
    const key = SYNONYMS[pressed] ?? pressed;
    if (this.prompt) this.type(this.prompt, pressed);
    else (this.commonKeys()[key] ?? (this.pager ? this.pageKeys(this.pager) : this.graphKeys())[key])?.();
  }

  private commonKeys(): Record<string, () => void> {
    return {
      "?": () => this.open(new Pager("text", "Keys", helpOf)),
      "/": () => {
        this.prompt = { text: "", origin: this.cursor.step };
      },
      l: () => this.openLog(),
      b: () => this.buildStep(),
      B: () => this.build(this.scene.goals),
      x: () => (this.liveProject.isBuilding ? this.liveProject.stop() : this.say("No build is running here.")),
    };
  }

  private pageKeys(pager: Pager): Record<string, () => void> {
    const close = () => this.open(undefined);
    return {
      up: () => pager.scroll(-1),
      down: () => pager.scroll(1),
      pageup: () => pager.page(-1),
      pagedown: () => pager.page(1),
      home: () => pager.scroll(Number.NEGATIVE_INFINITY),
      end: () => pager.scroll(Number.POSITIVE_INFINITY),
      n: () => this.findInPage(pager, 1),
      N: () => this.findInPage(pager, -1),
      return: () => (pager.kind === "log" ? this.openDetails() : close()),
      escape: close,
      left: close,
      q: close,
    };
  }

  private graphKeys(): Record<string, () => void> {
    const { cursor, scene } = this;
    const { goals } = scene.survey.selection;
    const page = Math.max(1, this.loop.size().height - 8);
    const tabs = [undefined, ...goals];
    const turnTab = (direction: number) => this.show(tabs.at((tabs.indexOf(scene.only) + direction) % tabs.length));
    return {
      ...Object.fromEntries(tabs.slice(0, 10).map((goal, digit) => [digit, () => this.show(goal)])),
      up: () => cursor.move(-1),
      down: () => cursor.move(1),
      pageup: () => cursor.move(-page),
      pagedown: () => cursor.move(page),
      home: () => cursor.move(Number.NEGATIVE_INFINITY),
      end: () => cursor.move(Number.POSITIVE_INFINITY),
      left: () => this.say(cursor.follow("input")),
      right: () => this.say(cursor.follow("user")),
      tab: () => this.say(cursor.turn(1)),
      "shift-tab": () => this.say(cursor.turn(-1)),
      c: () => this.seekCritical(1),
      C: () => this.seekCritical(-1),
      f: () => this.seekFailedOrRunning(),
      n: () => this.seekMatch(1),
      N: () => this.seekMatch(-1),
      t: () => turnTab(1),
      T: () => turnTab(-1),
      e: () => this.show(scene.only, !scene.allEdges),
      r: () => this.reload(),
      return: () => this.openDetails(),
      escape: () => (cursor.query === "" ? this.show(undefined) : cursor.search("", cursor.step)),
      q: () => this.quit(),
    };
  }

  private type(prompt: { text: string; origin: Step }, key: string): void {
    const isDone = key === "return" || key === "enter";
    if (key === "escape" || key === "ctrl-u") prompt.text = "";
    else if (key === "backspace") prompt.text = [...prompt.text].slice(0, -1).join("");
    else if ([...key].length === 1) prompt.text += key;
    if (isDone || key === "escape") this.prompt = undefined;
    if (!this.pager) {
      this.cursor.search(prompt.text, prompt.origin);
      if (prompt.text !== "") this.say(this.cursor.describeMatches());
    } else if (isDone) {
      this.pageQuery = prompt.text;
      this.findInPage(this.pager, 1);
    }
  }

  private lastLine(width: number): Line {
    if (this.prompt)
      return spread([span(`/${this.prompt.text}`), span(" ", "inverse")], [span(this.remark, "dim")], width);
    if (this.remark !== "") return [span(this.remark, "bold")];
    return hintsOf(this.pager ? "page" : this.liveProject.isBuilding ? "building" : "graph", width);
  }

  private say(remark: string): void {
    this.remark = remark;
  }

  private show(only: Goal | undefined, allEdges = this.scene.allEdges): void {
    this.scene = new Scene(this.liveProject.survey, only, allEdges);
    this.cursor.enter(this.scene);
  }

  private catchUp(): void {
    const { survey } = this.liveProject;
    if (survey !== this.scene.survey)
      this.show(survey.selection.goals.find(({ name }) => name === this.scene.only?.name));
  }

  private open(pager: Pager | undefined): void {
    const { width, height } = this.loop.size();
    this.pager = pager;
    pager?.measure(width, height - 1);
  }

  private openDetails(): void {
    const { cursor } = this;
    const read = (width: number) => [...detailsOf(this.scene, cursor.step, width), ...scriptOf(cursor.step, width)];
    this.open(new Pager("details", labelOf(cursor.step), read));
  }

  private openLog(): void {
    const file = new LogFile();
    const read = (width: number) => file.read(this.scene.survey.logOf(this.cursor.step), width);
    this.open(new Pager("log", `Log of ${labelOf(this.cursor.step)}`, read));
  }

  private findInPage(pager: Pager, direction: number): void {
    if (this.pageQuery !== "" && !pager.find(this.pageQuery, direction)) this.say(`No line holds "${this.pageQuery}".`);
  }

  private seekMatch(direction: number): void {
    this.cursor.seek(this.cursor.isMatch, direction);
    this.say(this.cursor.query === "" ? "Search with / first." : this.cursor.describeMatches());
  }

  private seekCritical(direction: number): void {
    const { steps } = this.scene.survey.criticalPath(this.scene.layout.steps);
    this.cursor.seek((step) => steps.includes(step), direction);
    this.say(`Step ${steps.indexOf(this.cursor.step) + 1} of ${steps.length} on the critical path.`);
  }

  private seekFailedOrRunning(): void {
    const found = this.cursor.seek((step) => ["failed", "running"].includes(this.scene.survey.conditionOf(step)), 1);
    if (!found) this.say("No step is failed or running.");
  }

  /** A goal's own step is built as `xt realize NAME` builds it: checked and linked. */
  private buildStep(): void {
    const goals = this.scene.goals.filter(({ step }) => step === this.cursor.step);
    this.build(goals.length > 0 ? goals : this.cursor.step);
  }

  private build(what: readonly Goal[] | Step): void {
    this.perform("The build could not run", async () => {
      const outcome = await this.liveProject.build(what, (notice) => this.say(`Note: ${notice}`));
      this.catchUp();
      if (!this.pager && !this.prompt) this.cursor.seek(({ id }) => this.liveProject.failures.has(id), 1);
      this.say(outcome);
    });
  }

  private reload(): void {
    this.perform("The config could not be read", async () => {
      await this.liveProject.reload();
      this.say("Read the config and the store again.");
    });
  }

  /** Queues work. An error is shown as a page, because it may be long and must not end the viewer. */
  private perform(failure: string, work: () => Promise<void>): void {
    const explain = (error: unknown) =>
      this.open(new Pager("text", failure, (width) => paragraph(describeError(error).message, width)));
    if (this.liveProject.isBuilding) this.say("A build is running. x stops it.");
    else this.loop.enqueue(() => work().catch(explain));
  }

  private quit(): void {
    if (!this.liveProject.isBuilding || this.lastRemark === QUIT_WARNING) this.loop.quit();
    else this.say(QUIT_WARNING);
  }
}
