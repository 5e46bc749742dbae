import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { UsageError, unlessMissing } from "../../common/errors.js";
import { shortPath } from "../../common/paths.js";
import { findSamples } from "../../recipes/toolchain/samples.js";
import { writeAtomically } from "../../store/files.js";
import { type NamedToolchain, renderConfig } from "../config/render.js";
import type { ProjectOptions } from "../options.js";
import { provideTypes } from "./editor-types.js";
import { type Ask, interview } from "./interview.js";

export interface InitOptions extends ProjectOptions {
  force?: boolean;
}

/**
 * Writes a config from a sample, or else from the answers to `ask`. Returns its path and any note about editor types.
 */
export async function init(
  { config, sample, force }: InitOptions,
  ask: Ask,
): Promise<{ path: string; remark: string | undefined }> {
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
  const toolchains = sample === undefined ? [await askedToolchain(ask)] : findSamples(sample);
  // A config may have appeared while the questions were being answered.
  requireVacant();
  writeAtomically(path, `${renderConfig(toolchains)}\n`);
  return { path, remark: provideTypes(path) };
}

async function askedToolchain(ask: Ask): Promise<NamedToolchain> {
  const toolchain = await interview(ask);
  return { name: toolchain.target.split("-")[0] ?? toolchain.target, toolchain };
}

function configIn(directory: string): string | undefined {
  const name = readdirSync(directory).find((entry) => /^toolchain\.config\.([cm]?[jt]s|json)$/.test(entry));
  return name === undefined ? undefined : join(directory, name);
}
