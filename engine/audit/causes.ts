import { ODD } from "./odd.js";

export type Cause =
  "date" | "path" | "ordering" | "user name" | "host name" | "time zone" | "locale" | "umask" | "job count" | "random";

/** The likely cause of a difference between two byte strings, with a sample of each at the first difference. */
export interface Guess {
  causes: Cause[];
  stored: string;
  rebuilt: string;
}

const CONTEXT_BYTES = 256;
const MAX_WINDOW_BYTES = 1 << 22;
const SAMPLE_BYTES = 32;
const DAY = 86_400;
/** The start of 2020. A smaller number is not taken for a timestamp. */
const LONG_AGO = 1_577_836_800;

const DATE_WORD =
  /\d\d:\d\d|\d{4}[-/.]\d\d[-/.]\d\d|\d\d[-/.]\d\d[-/.]\d\d|(?<![\da-z])20\d\d([01]\d[0-3]\d(\d{4,6})?)?(?![\da-z])|^(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*$/;
const MODE_WORD = /^[-dl][-r][-w][-x][-r][-w][-x][-r][-w][-x]|^0{0,2}(22|27)$|^(10|4|0)?(644|640|755|750)$/;
const PATH_WORD = /\/[\w.+-]+\/[\w.+-]+/;

export function guessCause(stored: Buffer, rebuilt: Buffer, now = Date.now() / 1000): Guess {
  const shorter = Math.min(stored.length, rebuilt.length);
  let [first, tail] = [0, 0];
  while (first < shorter && stored[first] === rebuilt[first]) first++;
  while (tail < shorter - first && stored[stored.length - 1 - tail] === rebuilt[rebuilt.length - 1 - tail]) tail++;
  const start = Math.max(0, first - CONTEXT_BYTES);
  const wordsOf = (bytes: Buffer) => {
    const end = Math.min(bytes.length - tail + CONTEXT_BYTES, start + MAX_WINDOW_BYTES);
    return bytes.toString("latin1", start, end).match(/[\w./:+-]+/g) ?? [];
  };
  const [before, after] = [wordsOf(stored), wordsOf(rebuilt)];
  const [gone, come] = [without(before, after), without(after, before)];
  const appears = (text: string) => come.some((word) => word.includes(text));
  const inBoth = (pattern: RegExp) => [gone, come].every((words) => words.some((word) => pattern.test(word)));
  const isNow = (seconds: number) => [now, now + ODD.clockShift].some((time) => Math.abs(seconds - time) < 2 * DAY);
  const isPast = (seconds: number) => seconds > LONG_AGO && seconds < now + DAY;

  const signs: Record<Exclude<Cause, "random">, boolean> = {
    date:
      inBoth(DATE_WORD) ||
      (gone.flatMap(epochsIn).some(isPast) && come.flatMap(epochsIn).some(isNow)) ||
      integersAround(first, stored, rebuilt).some(([a, b]) => isPast(a) && isNow(b)),
    "user name": appears(ODD.user) || come.includes(String(ODD.uid)),
    "host name": appears(ODD.hostname),
    "time zone": appears(ODD.zoneName) || appears("+1345"),
    locale: appears("UTF-8"),
    umask: inBoth(MODE_WORD),
    "job count": come.length === 1 && come[0]?.replace(/^-j/, "") === String(ODD.cores),
    path: inBoth(PATH_WORD),
    ordering: gone.length + come.length === 0 && before.join() !== after.join(),
  };
  const causes = (Object.keys(signs) as (keyof typeof signs)[]).filter((cause) => signs[cause]);
  return {
    causes: causes.length > 0 ? causes : ["random"],
    stored: sample(stored, first),
    rebuilt: sample(rebuilt, first),
  };
}

/** The words of one list that the other lacks, counting repeats. */
function without(words: readonly string[], others: readonly string[]): string[] {
  const left = new Map<string, number>();
  for (const word of others) left.set(word, (left.get(word) ?? 0) + 1);
  return words.filter((word) => {
    const count = left.get(word) ?? 0;
    left.set(word, count - 1);
    return count <= 0;
  });
}

/** Numbers that may be seconds since 1970, with up to nine more digits for a fraction. */
function epochsIn(word: string): number[] {
  return [...word.matchAll(/(?<!\d)(\d{10})(?:\d{3}){0,3}(?!\d)/g)].map(([, seconds]) => Number(seconds));
}

/** Each pair of 32-bit numbers, of either byte order, that has a byte at `offset`. */
function integersAround(offset: number, a: Buffer, b: Buffer): [number, number][] {
  const starts = [0, 1, 2, 3]
    .map((back) => offset - back)
    .filter((at) => at >= 0 && at + 4 <= Math.min(a.length, b.length));
  return starts.flatMap((at): [number, number][] => [
    [a.readUInt32LE(at), b.readUInt32LE(at)],
    [a.readUInt32BE(at), b.readUInt32BE(at)],
  ]);
}

/** The text around an offset, or where there is none, the bytes from it in hexadecimal. */
function sample(bytes: Buffer, offset: number): string {
  const lead = /[ -~]*$/.exec(bytes.toString("latin1", Math.max(0, offset - SAMPLE_BYTES), offset))?.[0] ?? "";
  const rest = /^[ -~]*/.exec(bytes.toString("latin1", offset, offset + SAMPLE_BYTES))?.[0] ?? "";
  const next = bytes[offset + rest.length];
  const endsLine = next === undefined || next === 0x0a;
  if (rest.length > 3 || (endsLine && lead + rest !== "")) return lead + rest;
  return offset < bytes.length ? `bytes ${bytes.toString("hex", offset, offset + 8)} at offset ${offset}` : "(ends)";
}
