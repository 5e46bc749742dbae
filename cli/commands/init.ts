import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { UsageError, unlessMissing } from "../../common/errors.js";
import { findSamples } from "../../recipes/samples.js";
import { writeAtomically } from "../../store/files.js";
import { shortPath } from "../config/load.js";
import { type NamedToolchain, renderConfig } from "../config/render.js";
import { provideTypes } from "../init/editor-types.js";
import { interview } from "../init/interview.js";
import type { ProjectOptions } from "../project.js";
import { print } from "../views/output.js";

export interface InitOptions extends ProjectOptions {
  force?: boolean;
}

export async function init({ config, sample, force }: InitOptions): Promise<void> {
  const path = resolve(config ?? "toolchain.config.ts");
  const requireVacant = () => {
    // A new toolchain.config.ts would hide a config with any other extension.
    const existing = config === undefined ? configIn(dirname(path)) : [path].find(existsSync);
    if (existing !== undefined && !force)
      throw new UsageError(`${shortPath(existing)} exists already. Edit it, or add --force to start afresh.`);
  };
  if (!/\.m?[jt]s$/.test(path)) throw new UsageError(`xt init writes TypeScript. End ${shortPath(path)} in ".ts".`);
  if (!unlessMissing(() => statSync(dirname(path)))?.isDirectory())
    throw new UsageError(`There is no directory ${shortPath(dirname(path))}. Create it first.`);
  requireVacant();
  const toolchains = sample === undefined ? [await askedToolchain()] : findSamples(sample);
  // The questions may have stood open for a long time.
  requireVacant();
  writeAtomically(path, `${renderConfig(toolchains)}\n`);
  const command = config === undefined ? "xt realize" : `xt realize --config ${shortPath(path)}`;
  print([`Wrote ${shortPath(path)}.`, provideTypes(path), `Build it with \`${command}\`.`].filter(Boolean).join("\n"));
}

async function askedToolchain(): Promise<NamedToolchain> {
  const toolchain = await interview();
  return { name: toolchain.target.split("-")[0] ?? toolchain.target, toolchain };
}

function configIn(directory: string): string | undefined {
  const name = readdirSync(directory).find((entry) => /^toolchain\.config\.([cm]?[jt]s|json)$/.test(entry));
  return name === undefined ? undefined : join(directory, name);
}
