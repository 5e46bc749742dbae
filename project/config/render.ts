import type { Config } from "../../recipes/config.js";
import type { ToolchainConfig } from "../../recipes/toolchain/options.js";

export interface NamedToolchain {
  name: string;
  summary?: string;
  toolchain: ToolchainConfig;
}

export type SharedOptions = Pick<Config, "tarballs" | "mirrors">;

const WIDTH = 100;
const STEP = "  ";

const EXPLANATIONS: Partial<Record<keyof ToolchainConfig, string>> = {
  target: "The machine that your programs will run on.",
  host: "The machine that the compiler will run on.",
  multilib: "The CPUs and ABIs that get libraries of their own.",
  minKernel: "The oldest Linux that your programs will run on.",
  alias: "A second prefix for the tools.",
};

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
    ...Object.entries(shared).map(([option, value]) => item(`${option}: `, value, STEP)),
    `${STEP}toolchains: {`,
    ...toolchains.flatMap(renderToolchain),
    `${STEP}},`,
    "});",
  ].join("\n");
}

function renderToolchain({ name, summary, toolchain }: NamedToolchain): string[] {
  const [outer, inner] = [STEP.repeat(2), STEP.repeat(3)];
  const options = Object.entries(toolchain).flatMap(([option, value]) => {
    const explanation = EXPLANATIONS[option as keyof ToolchainConfig];
    return [...(explanation ? [comment(explanation, inner)] : []), item(`${key(option)}: `, value, inner)];
  });
  return [...(summary ? [comment(`${summary}.`, outer)] : []), `${outer}${key(name)}: {`, ...options, `${outer}},`];
}

/** JavaScript ends a line comment at more characters than the newline. */
function comment(text: string, indent: string): string {
  return `${indent}// ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;
}

function key(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}

/** A property or an element: on one line if it fits. */
function item(label: string, value: unknown, indent: string): string {
  const line = `${indent}${label}${inline(value)},`;
  if (line.length <= WIDTH || typeof value !== "object" || value === null) return line;
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(([name, part]) => item(isList ? "" : `${key(name)}: `, part, indent + STEP));
  return [`${indent}${label}${isList ? "[" : "{"}`, ...parts, `${indent}${isList ? "]" : "}"},`].join("\n");
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const properties = Object.entries(value).map(([name, part]) => `${key(name)}: ${inline(part)}`);
  return `{ ${properties.join(", ")} }`;
}
