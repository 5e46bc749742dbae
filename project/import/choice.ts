import type { Ledger } from "./ledger.js";

export interface Choice {
  value: string | undefined;
  /** The options that the value came from. */
  from: string[];
}

/**
 * Reads a Kconfig choice. It has a switch for each value, and a full .config also has a string that repeats the chosen
 * one. The string wins, because crosstool-NG's build scripts read it. Among switches the last one wins, as in Kconfig.
 * `spell` converts the string to a value, or returns undefined to refuse it.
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
