import { quote } from "../../common/shell.js";
import { type Environment, environmentAt, openRunnable, withPath } from "../environment.js";
import { resultLink } from "../project.js";
import { realizeSubject, type UseOptions } from "../result.js";
import { writeOut } from "../stdout.js";
import { printJson } from "../views/output.js";

export interface EnvOptions extends UseOptions {
  shell: "sh" | "bash" | "zsh" | "fish";
  json?: boolean;
}

export async function env(name: string, options: EnvOptions): Promise<void> {
  const subject = await openRunnable(name, options);
  const { path } = await realizeSubject(subject);
  // Through the link in `xt-out`, so that the settings outlast a rebuild.
  const environment = environmentAt(subject, [resultLink(subject.project, subject.goal.name), path]);
  if (options.json) return printJson(withPath(environment));
  // Not through print, which would drop characters that a path may have.
  writeOut(`${(options.shell === "fish" ? forFish : forSh)(environment).join("\n")}\n`);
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
