import { parse } from "@babel/parser";
import { shortPath } from "../../common/paths.js";
import { readText } from "../../common/text.js";

interface Node {
  type?: string;
  key?: Node;
  name?: unknown;
  value?: unknown;
  loc?: { start: { line: number } };
}

/** A `key: value` in an object literal, with the keys of the literals around it. */
interface Property {
  keys: string[];
  value: unknown;
  line: number;
}

/**
 * Finds `FILE:LINE` of an option: the property with its full path, or else one with its last key and its value. A
 * config may compute its options, so the result is just `FILE` when neither is found.
 */
export function placeOfOption(path: string | undefined, keys: readonly string[], value: string | undefined): string {
  if (path === undefined) return "the config";
  const properties = [...propertiesOf(syntaxOf(path), [])].filter((property) => property.keys.at(-1) === keys.at(-1));
  const found =
    properties.find((property) => property.keys.join("\0") === keys.join("\0")) ??
    properties.find((property) => value !== undefined && property.value === value);
  return shortPath(path) + (found ? `:${found.line}` : "");
}

function syntaxOf(path: string): unknown {
  try {
    const text = path.endsWith(".json") ? `(${readText(path)})` : readText(path);
    return parse(text, { sourceType: "module", plugins: ["typescript"], errorRecovery: true }).program;
  } catch {
    return undefined;
  }
}

function* propertiesOf(syntax: unknown, outer: string[]): Generator<Property> {
  if (typeof syntax !== "object" || syntax === null) return;
  const { type, key, value, loc } = syntax as Node;
  const keys = type === "ObjectProperty" ? [...outer, String(key?.name ?? key?.value)] : outer;
  if (keys !== outer) yield { keys, value: (value as Node).value, line: loc?.start.line ?? 0 };
  for (const child of Object.values(syntax)) yield* propertiesOf(child, keys);
}
