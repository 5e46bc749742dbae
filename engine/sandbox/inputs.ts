import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { inBatches } from "../../common/process.js";
import type { System } from "../../common/system.js";
import type { Sha256 } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import type { Session } from "../../store/session.js";
import type { RootKind } from "../model/root.js";
import { makeDirectory } from "./modes.js";

/** The modes of inputs whose copies a script can write to, with no capability. */
export const WRITABLE_MODE = "a=rX,u+w";

/** The symbolic mode that a sandboxed step's inputs have. */
export function inputModeIn(root: RootKind): string {
  return root === "pinned" ? WRITABLE_MODE : "a=rX";
}

const twins = new WeakMap<Session, Map<Sha256, Promise<string>>>();

/** A copy of an object that has `WRITABLE_MODE`. A session's steps share it, so none may be able to write to it. */
export function writableTwin(session: Session, hash: Sha256): Promise<string> {
  const { store } = session;
  const make = async () => {
    const directory = join(session.scratch(), "twin");
    await copyInputs(store.system, new Map([["tree", store.objectPath(hash)]]), directory, WRITABLE_MODE);
    return join(directory, "tree");
  };
  const made = twins.get(session) ?? new Map<Sha256, Promise<string>>();
  const twin = made.get(hash) ?? make();
  twins.set(session, made.set(hash, twin));
  return twin;
}

/** Copies a build's inputs into `directory`, each under its mount name, and gives all files the symbolic `mode`. */
export async function copyInputs(
  system: System,
  inputs: ReadonlyMap<string, string>,
  directory: string,
  mode: string,
): Promise<void> {
  await placeInputs(system, inputs, directory, ["--preserve=timestamps", "--reflink=auto"]);
  if (inputs.size === 0) return;
  await helper(system, "chmod", ["--recursive", mode, "."], directory);
  makeDirectory(directory);
}

/** As `copyInputs`, with hard links. Whoever runs the build must not own the files. */
export function linkInputs(system: System, inputs: ReadonlyMap<string, string>, directory: string): Promise<void> {
  return placeInputs(system, inputs, directory, ["--preserve=mode,timestamps", "--link"]);
}

async function placeInputs(
  system: System,
  inputs: ReadonlyMap<string, string>,
  directory: string,
  how: string[],
): Promise<void> {
  removeTree(directory);
  makeDirectory(directory);
  if (inputs.size === 0) return;
  // A link gives each input its name, so that one `cp` can copy many.
  const links = `${directory}.links`;
  removeTree(links);
  mkdirSync(links);
  for (const [name, path] of inputs) symlinkSync(path, join(links, name));
  const flags = ["--recursive", "-H", ...how, "--target-directory", directory];
  for (const names of inBatches([...inputs.keys()])) await helper(system, "cp", [...flags, "--", ...names], links);
  removeTree(links);
}

async function helper(system: System, program: string, args: string[], cwd: string): Promise<void> {
  const { ok, stderr } = await system.run(program, args, { cwd });
  if (!ok) throw new XtError(`Could not copy a build's inputs: ${stderr.trim().split("\n")[0]}`);
}
