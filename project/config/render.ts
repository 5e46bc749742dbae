import type { Config } from "../../recipes/config.js";
import { explanationOf, type ToolchainConfig } from "../../recipes/toolchain/options.js";

export interface NamedToolchain {
  name: string;
  summary?: string;
  toolchain: ToolchainConfig;
}

export type SharedOptions = Pick<Config, "tarballs" | "mirrors">;

const WIDTH = 100;
const INDENT = "  ";

/** The text of a `toolchain.config.ts`, with some lines of comment at its head. */
export function renderConfig(
  toolchains: readonly NamedToolchain[],
  remarks: readonly string[] = [],
  shared: SharedOptions = {},
): string {
  const heading = [
    ...remarks,
    "`xt realize` builds each toolchain below and links it as xt-out/NAME.",
    "Versions that you leave out are chosen for you, and kept in toolchain.lock. `xt versions` lists them.",
  ];
  return [
    'import { defineConfig } from "xt-toolchain";',
    "",
    ...heading.map((text) => comment(text, "")),
    "export default defineConfig({",
    ...Object.entries(shared).map(([option, value]) => item(`${option}: `, value, INDENT)),
    `${INDENT}toolchains: {`,
    ...toolchains.flatMap(renderToolchain),
    `${INDENT}},`,
    "});",
  ].join("\n");
}

function renderToolchain({ name, summary, toolchain }: NamedToolchain): string[] {
  const [outer, inner] = [INDENT.repeat(2), INDENT.repeat(3)];
  const options = Object.entries(toolchain).flatMap(([option, value]) => {
    const explanation = explanationOf(option);
    return [...(explanation ? [comment(explanation, inner)] : []), item(`${key(option)}: `, value, inner)];
  });
  return [...(summary ? [comment(`${summary}.`, outer)] : []), `${outer}${key(name)}: {`, ...options, `${outer}},`];
}

/** Control characters and Unicode line separators are replaced, because they could end the comment early. */
function comment(text: string, indent: string): string {
  return `${indent}// ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;
}

function key(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}

/** Renders a property or an array element, on one line if it fits. */
function item(label: string, value: unknown, indent: string): string {
  const line = `${indent}${label}${inline(value)},`;
  if (line.length <= WIDTH || typeof value !== "object" || value === null) return line;
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(([name, part]) =>
    item(isList ? "" : `${key(name)}: `, part, indent + INDENT),
  );
  return [`${indent}${label}${isList ? "[" : "{"}`, ...parts, `${indent}${isList ? "]" : "}"},`].join("\n");
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const properties = Object.entries(value).map(([name, part]) => `${key(name)}: ${inline(part)}`);
  return `{ ${properties.join(", ")} }`;
}
