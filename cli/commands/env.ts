import { quote } from "../../engine/script.js";
import { type Environment, environmentOf, withPath } from "../environment.js";
import type { UseOptions } from "../result.js";
import { printJson } from "../views/output.js";

export interface EnvOptions extends UseOptions {
  shell: "sh" | "bash" | "zsh" | "fish";
  json?: boolean;
}

export async function env(name: string, options: EnvOptions): Promise<void> {
  const environment = await environmentOf(name, options);
  if (options.json) return printJson(withPath(environment));
  // Not through print, which would drop characters that a path may have.
  process.stdout.write(`${(options.shell === "fish" ? forFish : forSh)(environment).join("\n")}\n`);
}

function forSh({ bin, variables }: Environment): string[] {
  return [
    `export PATH=${quote(bin)}"\${PATH:+:$PATH}"`,
    ...Object.entries(variables).map(([name, value]) => `export ${name}=${quote(value)}`),
  ];
}

function forFish({ bin, variables }: Environment): string[] {
  const word = (text: string) => `'${text.replace(/['\\]/g, "\\$&")}'`;
  return [
    `set -gx PATH ${word(bin)} $PATH`,
    ...Object.entries(variables).map(([name, value]) => `set -gx ${name} ${word(value)}`),
  ];
}
