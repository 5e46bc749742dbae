import type { Ledger } from "./ledger.js";

export interface Choice {
  value: string | undefined;
  /** The options that say so. */
  from: string[];
}

/**
 * Takes a choice: a switch for each value, and in a full .config a string that repeats the chosen one.
 * The string counts, since the build scripts read it. Among switches the last counts, as in Kconfig.
 * `spell` gives the value for such a string, or undefined for one that is refused.
 */
export function choose(
  ledger: Ledger,
  name: string,
  values: Readonly<Record<string, string>>,
  spell = (text: string) => Object.values(values).find((value) => value === text),
): Choice {
  const members = Object.keys(values);
  const off = members.filter((member) => ledger.isOff(member));
  const on = ledger.switches(new RegExp(`^(${members.join("|")})$`));
  const stated = ledger.takeAny(name);
  const deciding = stated === undefined ? on.at(-1) : name;
  const value = stated === undefined ? values[deciding ?? ""] : spell(stated.toLowerCase());
  if (deciding === undefined) {
    ledger.lose(off, "No other option of its choice is on, so the default stands. Turn on the one that you want.");
  } else if (value === undefined) {
    ledger.refuse(name, `it takes one of: ${[...new Set(Object.values(values))].join(", ")}.`);
  }
  const agreeing = on.filter((member) => values[member] === value);
  const denying = agreeing.length > 0 ? [] : off.filter((member) => values[member] === value);
  const overridden = [...on.filter((member) => !agreeing.includes(member)), ...denying];
  ledger.lose(overridden, `${ledger.show(deciding ?? name)} overrides it.`);
  return { value, from: [name, ...agreeing] };
}

/** A choice's switches, where each is named after its value. */
export function switchesFor(prefix: string, values: readonly string[]): Record<string, string> {
  return Object.fromEntries(values.map((value) => [prefix + value.toUpperCase().replaceAll("-", "_"), value]));
}
