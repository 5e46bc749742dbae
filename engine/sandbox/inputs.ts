import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { removeTree } from "../../store/files.js";
import { inBatches, runHelper } from "../root/system/helpers.js";
import { makeDirectory } from "./modes.js";

/** Copies a build's inputs into `directory`, each under its mount name, and gives all files the symbolic `mode`. */
export async function copyInputs(inputs: ReadonlyMap<string, string>, directory: string, mode: string): Promise<void> {
  removeTree(directory);
  makeDirectory(directory);
  if (inputs.size === 0) return;
  // A link gives each input its name, so that one `cp` can copy many.
  const links = `${directory}.links`;
  removeTree(links);
  mkdirSync(links);
  for (const [name, path] of inputs) symlinkSync(path, join(links, name));
  const flags = ["--recursive", "-H", "--preserve=timestamps", "--reflink=auto", "--target-directory", directory];
  for (const names of inBatches([...inputs.keys()])) await helper("cp", [...flags, "--", ...names], links);
  await helper("chmod", ["--recursive", mode, "."], directory);
  makeDirectory(directory);
  removeTree(links);
}

async function helper(program: string, args: string[], cwd: string): Promise<void> {
  const { ok, stderr } = await runHelper(program, args, { cwd });
  if (!ok) throw new XtError(`Could not copy a build's inputs: ${stderr.trim().split("\n")[0]}`);
}
