const LONGEST_QUOTE = 72;

/** What differs between two scripts: a line for each flag, then for other words, then for whole lines. */
export function scriptChanges(before: string, after: string): string[] {
  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  const gone = without(oldLines, newLines);
  const changes: string[] = [];
  const added: string[] = [];
  for (const line of without(newLines, oldLines)) {
    const earlier = takeFirst(gone, (old) => commandOf(old) === commandOf(line));
    if (earlier === undefined) added.push(line);
    else changes.push(...wordChanges(earlier, line));
  }
  changes.push(...lineChanges(gone, "removed"), ...lineChanges(added, "added"));
  return changes.length > 0 || before === after ? [...new Set(changes)] : ["script changed in its order or spacing"];
}

function wordChanges(before: string, after: string): string[] {
  const [oldWords, newWords] = [wordsOf(before), wordsOf(after)];
  const [gone, added] = [without(oldWords, newWords), without(newWords, oldWords)];
  const goneFlags = gone.filter(isFlag);
  const changes = added.filter(isFlag).map((flag) => {
    const earlier = takeFirst(goneFlags, (old) => nameOf(old) === nameOf(flag));
    return earlier === undefined ? `flag added: ${flag}` : `flag changed: ${earlier} -> ${flag}`;
  });
  changes.push(...goneFlags.map((flag) => `flag removed: ${flag}`));
  const onlyFlags = changes.length > 0 && [...gone, ...added].every(isFlag);
  if (onlyFlags) return changes;
  const [from, to] = trimCommonStart(before, after);
  return [...changes, `script changed: ${clip(from)} -> ${clip(to)}`];
}

function lineChanges([first, ...others]: string[], verb: string): string[] {
  if (first === undefined) return [];
  return [`script: ${others.length > 0 ? `${others.length + 1} lines ${verb}, from` : `line ${verb}:`} ${clip(first)}`];
}

function linesOf(script: string): string[] {
  return script
    .replaceAll("\\\n", " ")
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
}

/** Shell words, without their quotes. */
function wordsOf(line: string): string[] {
  const words = line.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
}

const commandOf = (line: string) => /^[^\s=]*/.exec(line)?.[0];
const isFlag = (word: string) => /^(--?[A-Za-z]|[A-Z][A-Z0-9_]*=)/.test(word);
const nameOf = (flag: string) => /^-O|^[^=]*/.exec(flag)?.[0];

/** The items that `others` lacks, counting repeats. */
function without(items: readonly string[], others: readonly string[]): string[] {
  const spare = new Map<string, number>();
  for (const other of others) spare.set(other, (spare.get(other) ?? 0) + 1);
  return items.filter((item) => {
    const left = spare.get(item) ?? 0;
    spare.set(item, left - 1);
    return left <= 0;
  });
}

function takeFirst(items: string[], matches: (item: string) => boolean): string | undefined {
  const index = items.findIndex(matches);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}

/** Starts two long lines near their first difference, so that clipping cannot hide it. */
function trimCommonStart(a: string, b: string): [string, string] {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  const start = shared - LONGEST_QUOTE / 2;
  return start > 0 ? [`…${a.slice(start)}`, `…${b.slice(start)}`] : [a, b];
}

function clip(text: string): string {
  return `\`${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}\``;
}
