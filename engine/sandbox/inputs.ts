import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { inBatches } from "../../common/process.js";
import type { System } from "../../common/system.js";
import { removeTree } from "../../store/files.js";
import { makeDirectory } from "./modes.js";

/** Copies a build's inputs into `directory`, each under its mount name, and gives all files the symbolic `mode`. */
export async function copyInputs(
  system: System,
  inputs: ReadonlyMap<string, string>,
  directory: string,
  mode: string,
): Promise<void> {
  removeTree(directory);
  makeDirectory(directory);
  if (inputs.size === 0) return;
  // A link gives each input its name, so that one `cp` can copy many.
  const links = `${directory}.links`;
  removeTree(links);
  mkdirSync(links);
  for (const [name, path] of inputs) symlinkSync(path, join(links, name));
  const flags = ["--recursive", "-H", "--preserve=timestamps", "--reflink=auto", "--target-directory", directory];
  for (const names of inBatches([...inputs.keys()])) await helper(system, "cp", [...flags, "--", ...names], links);
  await helper(system, "chmod", ["--recursive", mode, "."], directory);
  makeDirectory(directory);
  removeTree(links);
}

async function helper(system: System, program: string, args: string[], cwd: string): Promise<void> {
  const { ok, stderr } = await system.run(program, args, { cwd });
  if (!ok) throw new XtError(`Could not copy a build's inputs: ${stderr.trim().split("\n")[0]}`);
}
