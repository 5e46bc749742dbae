import type { Assignment } from "./kconfig.js";
import { currentName } from "./old-names.js";

export interface Loss {
  option: Assignment;
  reason: string;
}

/** A file's options by their current names, and what became of each. One that nothing claims is reported as lost. */
export class Ledger {
  /** Things that differ from crosstool-NG, and are no one option's loss. */
  readonly notes: string[] = [];
  /** Why no faithful toolchain can be had. */
  readonly refusals: string[] = [];
  /** A full .config states every option. A defconfig states those that differ from the defaults. */
  readonly isFull: boolean;
  private readonly options = new Map<string, Assignment>();
  private readonly claimed = new Set<Assignment>();
  private readonly lost = new Map<Assignment, string>();

  constructor(assignments: readonly Assignment[]) {
    for (const option of assignments) {
      const name = currentName(option.name);
      const earlier = this.options.get(name);
      if (earlier && earlier.value !== option.value && !["n", ""].includes(earlier.value))
        this.lost.set(earlier, `A later line sets it again.`);
      this.options.delete(name);
      this.options.set(name, option);
    }
    this.isFull = ["ARCH", "KERNEL", "LIBC"].every((name) => this.options.has(name));
  }

  states(name: string): boolean {
    return this.options.has(name);
  }

  /** An option's value, with no claim on it. An empty string counts as absent. */
  peek(name: string): string | undefined {
    return this.options.get(name)?.value || undefined;
  }

  /** An option's value, which the caller now answers for. */
  take(name: string): string | undefined {
    const option = this.options.get(name);
    if (option) this.claimed.add(option);
    return this.peek(name);
  }

  /** Takes a switch. Where a full .config leaves one out, it does not apply, whatever its default. */
  isOn(name: string, byDefault = false): boolean {
    const value = this.take(name);
    return value === undefined ? byDefault && !this.isFull : value === "y";
  }

  /** The switches that are on and fit a pattern, in the file's order. */
  switches(pattern: RegExp): string[] {
    return [...this.options].flatMap(([name, { value }]) => (value === "y" && pattern.test(name) ? [name] : []));
  }

  /**
   * Takes a choice: a switch for each value, and in a full .config a string that repeats the chosen one.
   * The string counts, since the build scripts read it. Among switches the last counts, as in Kconfig.
   */
  choose(name: string, values: Readonly<Record<string, string>>, spell = (text: string) => text): Choice {
    const on = this.switches(/./).filter((candidate) => Object.hasOwn(values, candidate));
    const stated = this.peek(name);
    const deciding = stated === undefined ? on.at(-1) : name;
    const value = stated === undefined ? values[deciding ?? ""] : spell(stated);
    for (const each of [name, ...Object.keys(values)]) this.take(each);
    for (const other of on)
      if (values[other] !== value) this.lose(other, `${this.show(deciding ?? name)} overrides it.`);
    return { value, from: [name, ...on.filter((each) => values[each] === value)] };
  }

  lose(names: string | readonly string[], reason: string): void {
    for (const name of [names].flat()) {
      const option = this.options.get(name);
      if (option && option.value !== "") this.lost.set(option, reason);
    }
  }

  refuse(names: string | readonly string[], reason: string): void {
    const stated = [names].flat().filter((name) => this.take(name) !== undefined);
    this.refusals.push(stated.length > 0 ? `${stated.map((name) => this.show(name)).join(", ")}: ${reason}` : reason);
  }

  show(name: string): string {
    const option = this.options.get(name);
    return option ? showOption(option) : `CT_${name}`;
  }

  losses(): Loss[] {
    return [...this.lost].map(([option, reason]) => ({ option, reason }));
  }

  unclaimed(): [name: string, option: Assignment][] {
    return [...this.options].filter(([, option]) => !this.claimed.has(option) && !this.lost.has(option));
  }
}

export interface Choice {
  value: string | undefined;
  /** The options that say so. */
  from: string[];
}

export function showOption({ name, value }: Assignment): string {
  return `${name}=${/^([ynm]|\d+)$/.test(value) ? value : JSON.stringify(value)}`;
}

/** A choice's switches, where each is named after its value. */
export function switchesFor(prefix: string, values: readonly string[]): Record<string, string> {
  return Object.fromEntries(values.map((value) => [prefix + value.toUpperCase().replaceAll("-", "_"), value]));
}
