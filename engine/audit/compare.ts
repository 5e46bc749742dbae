import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compareText } from "../../common/text.js";
import { scanTree } from "../../store/scan.js";
import type { Entry } from "../../store/tree.js";
import { type Cause, guessCause } from "./causes.js";
import { openContainer, type Part } from "./containers.js";

/** One place in a file where two builds differ. */
export interface Detail {
  /** From the outside in, such as ["member a.o", "section .text"]. Empty for the file as a whole. */
  within: string[];
  causes: Cause[];
  stored: string;
  rebuilt: string;
}

export interface Difference {
  path: string;
  change: "contents" | "only stored" | "only rebuilt" | "type" | "executable bit" | "link target";
  /** The likely causes. */
  causes: Cause[];
  details: Detail[];
}

const MAX_COMPARED_BYTES = 1 << 29;
const MAX_DETAILS = 50;
const MAX_DEPTH = 4;
const HEADER_CAUSES = { date: "date", owner: "user name", mode: "umask" } as const;

/** Every file in which two trees differ, and how. */
export async function compareTrees(stored: string, rebuilt: string): Promise<Difference[]> {
  const byPath = async (root: string) => new Map((await scanTree(root)).map((entry) => [entry.path, entry]));
  const [before, after] = [await byPath(stored), await byPath(rebuilt)];
  const unmatched = (these: Map<string, Entry>, those: Map<string, Entry>) =>
    Buffer.from(
      [...these.keys()]
        .filter((path) => !those.has(path))
        .map((path) => path.replaceAll("/", " "))
        .join("\n"),
    );
  const namesDifferBy = guessCause(unmatched(before, after), unmatched(after, before)).causes;

  return [...new Set([...before.keys(), ...after.keys()])].sort(compareText).flatMap((path): Difference[] => {
    const [a, b] = [before.get(path), after.get(path)];
    if (!a || !b) return [{ path, change: a ? "only stored" : "only rebuilt", causes: namesDifferBy, details: [] }];
    const found = (change: Difference["change"], details: Detail[]) => [
      { path, change, causes: likeliest(details), details: details.slice(0, MAX_DETAILS) },
    ];
    if (a.type === "link" && b.type === "link" && a.target !== b.target) {
      return found("link target", compareBytes(Buffer.from(a.target), Buffer.from(b.target)));
    }
    if (a.type !== "file" || b.type !== "file") return a.type === b.type ? [] : found("type", []);
    if (a.hash === b.hash) return a.executable === b.executable ? [] : found("executable bit", []);
    if (Math.max(a.size, b.size) > MAX_COMPARED_BYTES) return found("contents", []);
    return found("contents", compareBytes(readFileSync(join(stored, path)), readFileSync(join(rebuilt, path))));
  });
}

/** Drops "random" if there is another cause, since a real one shifts offsets and checksums, which looks random. */
function likeliest(details: readonly Detail[]): Cause[] {
  const causes = [...new Set(details.flatMap((detail) => detail.causes))];
  return causes.length > 1 ? causes.filter((cause) => cause !== "random") : causes;
}

/** Where two files differ, looking inside archives and ELF files as far as possible. */
export function compareBytes(stored: Buffer, rebuilt: Buffer, within: string[] = []): Detail[] {
  if (stored.equals(rebuilt)) return [];
  const [a, b] = within.length < MAX_DEPTH ? [openContainer(stored), openContainer(rebuilt)] : [];
  const details = a && b && a.noun === b.noun ? compareParts(a.noun, a.parts, b.parts, within) : [];
  if (details.length === 0) return [{ within, ...guessCause(stored, rebuilt) }];
  const isUnexplained = ({ causes }: Detail) => Number(causes.includes("random"));
  return details.sort((x, y) => isUnexplained(x) - isUnexplained(y));
}

function compareParts(noun: string, stored: Part[], rebuilt: Part[], outer: string[]): Detail[] {
  const [before, after] = [byName(stored), byName(rebuilt)];
  const details: Detail[] = [];
  const [oldOrder, newOrder] = [
    [...before.keys()].filter((name) => after.has(name)),
    [...after.keys()].filter((name) => before.has(name)),
  ];
  const moved = oldOrder.findIndex((name, index) => name !== newOrder[index]);
  if (moved >= 0) {
    const from = (order: string[]) => order.slice(moved, moved + 4).join(" ");
    details.push({
      within: [...outer, `order of ${noun}s`],
      causes: ["ordering"],
      stored: from(oldOrder),
      rebuilt: from(newOrder),
    });
  }
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const [a, b] = [before.get(name), after.get(name)];
    const within = [...outer, `${noun} ${name}`];
    if (!a || !b) {
      details.push({ within, causes: ["random"], stored: a ? "present" : "absent", rebuilt: b ? "present" : "absent" });
      continue;
    }
    for (const field of ["date", "owner", "mode"] as const) {
      if (a[field] === b[field]) continue;
      details.push({
        within,
        causes: [HEADER_CAUSES[field]],
        stored: `${field} ${a[field]}`,
        rebuilt: `${field} ${b[field]}`,
      });
    }
    for (const detail of compareBytes(a.bytes, b.bytes, within)) details.push(detail);
  }
  return details;
}

/** Indexes parts by name. Archives and ELF files may repeat a name. */
function byName(parts: readonly Part[]): Map<string, Part> {
  const uses = new Map<string, number>();
  return new Map(
    parts.map((part) => {
      const use = (uses.get(part.name) ?? 0) + 1;
      uses.set(part.name, use);
      return [use === 1 ? part.name : `${part.name} (${use})`, part];
    }),
  );
}
