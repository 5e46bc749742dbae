import { type Assignment, type State, showOption, stateOf, textOf } from "./assignment.js";
import { currentName } from "./old-names.js";
import { ExpansionError, expandVariables, type Lookup } from "./variables.js";

export interface Loss {
  option: Assignment;
  reason: string;
}

/** Variables that crosstool-NG computes itself. If the file omits one, its value is unknown rather than empty. */
const FILLED_IN = /^CT_(TARGET|BUILD|CC|THREADS|\w*(VERSION|_DIR|_NAME)|ARCH_(BITNESS|ENDIAN|FLOAT))$/;

/**
 * Tracks what became of each option in a file. Reading an option with `take`, `isOn` and the like claims it, and
 * unclaimed options are reported to the user.
 */
export class Ledger {
  /** Differences from crosstool-NG that do not belong to a single option. */
  readonly notes: string[] = [];
  /** The reasons why xt cannot build the toolchain that the file describes. */
  readonly refusals: string[] = [];
  /** A full .config states every option. A defconfig states those that differ from the defaults. */
  readonly isFull: boolean;
  /** Every name that the importer has looked for. Suggestions for misspelled options come from these. */
  readonly sought = new Set<string>();
  /** What crosstool-NG works out for variables that the file need not state, such as CT_TARGET. */
  readonly derived = new Map<string, string>();
  private readonly options = new Map<string, Assignment>();
  private readonly claimed = new Set<Assignment>();
  private readonly refused = new Set<Assignment>();
  private readonly lost = new Map<Assignment, string>();

  constructor(assignments: readonly Assignment[]) {
    const meaning = (option: Assignment) => stateOf(option) ?? textOf(option);
    for (const option of assignments) {
      if (option.form === "comment") {
        this.note(`${option.name} is in a comment on line ${option.line}, where it does not count.`);
        continue;
      }
      const name = currentName(option.name);
      const earlier = this.options.get(name);
      if (earlier && meaning(earlier) !== meaning(option)) this.lost.set(earlier, "A later line sets it again.");
      this.options.delete(name);
      this.options.set(name, option);
    }
    this.isFull = ["ARCH", "KERNEL", "LIBC"].every((name) => this.options.has(name));
  }

  states(name: string): boolean {
    return this.options.has(name);
  }

  /** A string's value as written, without claiming it. An empty string counts as absent. */
  written(name: string): string | undefined {
    const option = this.options.get(name);
    return (option && textOf(option)) || undefined;
  }

  /**
   * Like `written`, with variables expanded. If they cannot be, the text is returned unchanged for the caller to
   * reject.
   */
  peek(name: string): string | undefined {
    const text = this.written(name);
    const expanded = text === undefined ? undefined : this.expand(text);
    return expanded instanceof ExpansionError ? text : expanded || undefined;
  }

  /** Like `peek`, and claims the option. */
  takeAny(name: string): string | undefined {
    this.claim(name);
    return this.peek(name);
  }

  /** Like `takeAny`, but refuses a bare word such as `yes` or `0`, whose writer mistook the option for a switch. */
  take(name: string): string | undefined {
    const option = this.claim(name);
    if (option?.form !== "bare" || stateOf(option) === undefined || textOf(option) === "") return this.peek(name);
    this.refuse(name, "this is no switch. Give its text in quotes.");
    return undefined;
  }

  /** Takes a switch that may also be "m". */
  takeState(name: string): State | undefined {
    const option = this.claim(name);
    if (!option) return undefined;
    const state = stateOf(option);
    if (state === undefined) this.refuse(name, "xt cannot tell whether this is on or off. Write y or n.");
    else if (state !== option.value) this.note(`${showOption(option)} is read as ${option.name}=${state}.`);
    return state;
  }

  /** Takes a switch. `byDefault` applies only to a defconfig: a full .config omits only switches that do not apply. */
  isOn(name: string, byDefault = false): boolean {
    const state = this.takeState(name);
    if (state === "m") this.refuse(name, "this takes y or n.");
    return state === undefined ? byDefault && !this.isFull : state === "y";
  }

  /** Takes a switch, and returns whether the file explicitly turns it off. */
  isOff(name: string): boolean {
    return !this.isOn(name) && this.takeState(name) === "n";
  }

  /** The switches that are on and fit a pattern, in the file's order. */
  switches(pattern: RegExp): string[] {
    const fitting = [...this.options].filter(([name, option]) => pattern.test(name) && stateOf(option) !== "n");
    return fitting.map(([name]) => name).filter((name) => this.isOn(name));
  }

  /** Fills in variables from the file's own options, and then from `outside`. */
  expand(text: string, outside: Readonly<Record<string, string | undefined>> = {}): string | ExpansionError {
    const lookup: Lookup = (variable) => {
      const name = currentName(variable);
      const option = this.options.get(name);
      if (option && !variable.startsWith("CT_")) this.claim(name);
      const own = option ? textOf(option) : this.derived.get(variable);
      if (own !== undefined) return { text: own, isFromFile: true };
      const given = Object.hasOwn(outside, variable) ? outside[variable] : undefined;
      if (given !== undefined) return { text: given, isFromFile: false };
      if (FILLED_IN.test(variable)) throw new ExpansionError(`the file does not state ${variable}`);
      return undefined;
    };
    try {
      return expandVariables(text, lookup);
    } catch (error) {
      if (error instanceof ExpansionError) return error;
      throw error;
    }
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  lose(names: string | readonly string[], reason: string): void {
    for (const name of [names].flat()) {
      const option = this.options.get(name);
      if (option && (option.value !== "" || option.form === "bare")) this.lost.set(option, reason);
    }
  }

  refuse(names: string | readonly string[], reason: string): void {
    const stated = [names].flat().flatMap((name) => this.claim(name) ?? []);
    for (const option of stated) this.refused.add(option);
    const shown = stated.filter(({ value, form }) => value !== "" || form === "bare").map(showOption);
    const refusal = shown.length > 0 ? `${shown.join(", ")}: ${reason}` : reason;
    if (!this.refusals.includes(refusal)) this.refusals.push(refusal);
  }

  show(name: string): string {
    const option = this.options.get(name);
    return option ? showOption(option) : `CT_${name}`;
  }

  losses(): Loss[] {
    return [...this.lost].map(([option, reason]) => ({ option, reason }));
  }

  /** The options that are neither lost nor refused. */
  remaining(): { name: string; option: Assignment; isClaimed: boolean }[] {
    return [...this.options]
      .filter(([, option]) => !this.lost.has(option) && !this.refused.has(option))
      .map(([name, option]) => ({ name, option, isClaimed: this.claimed.has(option) }));
  }

  private claim(name: string): Assignment | undefined {
    this.sought.add(name);
    const option = this.options.get(name);
    if (option) this.claimed.add(option);
    return option;
  }
}
