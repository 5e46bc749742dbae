/** Looks up a variable. A value from the file is expanded in turn, and any other is used as it is. */
export type Lookup = (name: string) => { text: string; isFromFile: boolean } | undefined;

/** Says why a value cannot be expanded. */
export class ExpansionError extends Error {}

/** Stops variables that refer to each other. No real file comes near it. */
const MOST_LOOKUPS = 200;
const REFERENCE = /^\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?:(:?[-+])(.*))?\}$)/s;

/**
 * Expands `$NAME`, `${NAME}`, `${NAME:-word}` and `${NAME:+word}`, as the shell does when crosstool-NG reads its config.
 * The shell would make nothing of a variable that is not set, which gives a wrong path, so that is an error here.
 */
export function expandVariables(text: string, lookup: Lookup): string {
  let lookups = 0;

  function expand(source: string): string {
    let result = "";
    let rest = source;
    for (let at = rest.search(/[$`]/); at >= 0; at = rest.search(/[$`]/)) {
      const tail = rest.slice(at);
      if (/^(`|\$\()/.test(tail)) throw new ExpansionError("it holds a command, which xt never runs");
      const candidate = tail.startsWith("${") ? throughClosingBrace(tail) : tail;
      const [whole, plain, braced, operator, word = ""] = REFERENCE.exec(candidate) ?? [];
      const name = plain ?? braced;
      if (whole === undefined || name === undefined)
        throw new ExpansionError(`xt expands only $NAME, \${NAME}, \${NAME:-word} and \${NAME:+word}`);
      result += rest.slice(0, at) + substitute(name, operator, word);
      rest = tail.slice(whole.length);
    }
    return result + rest;
  }

  function substitute(name: string, operator: string | undefined, word: string): string {
    if (++lookups > MOST_LOOKUPS) throw new ExpansionError("its variables refer to each other without end");
    const found = lookup(name);
    const value = found?.isFromFile ? expand(found.text) : found?.text;
    if (operator === undefined) {
      if (value === undefined) throw new ExpansionError(`${name} is not set`);
      return value;
    }
    const isSet = operator.startsWith(":") ? Boolean(value) : value !== undefined;
    if (operator.endsWith("+")) return isSet ? expand(word) : "";
    return isSet ? (value ?? "") : expand(word);
  }

  return expand(text);
}

function throughClosingBrace(text: string): string {
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/\$\{|\}/g)) {
    depth += mark === "}" ? -1 : 1;
    if (depth === 0) return text.slice(0, index + 1);
  }
  return "";
}
