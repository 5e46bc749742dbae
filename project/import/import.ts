import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { buffer } from "node:stream/consumers";
import { errorMessage, UsageError } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { decodeText } from "../../common/text.js";
import { renderConfig } from "../config/render.js";
import { thisMachine } from "../machine.js";
import { parseKconfig } from "./kconfig.js";
import type { PathContext } from "./paths.js";
import { RELEASES } from "./releases.js";
import { describeTranslation } from "./report.js";
import { translate } from "./translate.js";

export interface ImportOptions {
  release?: string;
  force?: boolean;
  verbose?: boolean;
}

/** What a sample's directory and a build directory call their config. */
const USUAL_NAMES = ["crosstool.config", ".config", "defconfig"];

/** Translates a crosstool-NG config. Returns the text of the xt config, and paragraphs on what was not carried over. */
export async function importConfig(
  file: string,
  options: ImportOptions,
): Promise<{ config: string; remarks: string[] }> {
  const release = options.release === undefined ? undefined : findRelease(options.release);
  const { name, bytes } = await read(file);
  const assignments = parseKconfig(decodeText(bytes, name), name);
  const translation = translate(assignments, thisMachine(), release, pathContextOf(name));
  const { result, shared, refusals } = translation;
  const causes = refusals.map((cause) => `  ${cause.replaceAll("\n", "\n    ")}`).join("\n");
  if (!result || (refusals.length > 0 && !options.force)) {
    const remedy = result ? "\nAdd --force to print the config all the same, and finish it by hand." : "";
    throw new UsageError(`${name} cannot be imported as it is.\n${causes}${remedy}`);
  }
  const config = renderConfig([result], [`Imported from crosstool-NG's ${basename(name)}.`], shared);
  const unfinished =
    refusals.length > 0 ? [`This config is not the toolchain that was meant until you settle these:\n${causes}`] : [];
  return { config, remarks: [...describeTranslation(translation, options.verbose === true), ...unfinished] };
}

function findRelease(text: string): string {
  const known = Object.keys(RELEASES);
  const release = known.find((candidate) => candidate === text || candidate === `${text}.0`);
  if (release !== undefined) return release;
  throw new UsageError(
    `--release: xt does not know crosstool-NG ${JSON.stringify(text)}. ${suggest(text, known, "releases")}`,
  );
}

async function read(file: string): Promise<{ name: string; bytes: Uint8Array }> {
  if (file === "-") return { name: "standard input", bytes: await buffer(process.stdin) };
  try {
    const inside = statSync(file).isDirectory() ? USUAL_NAMES.map((name) => join(file, name)) : [file];
    const name = inside.find(existsSync);
    if (name === undefined) throw new Error(`it is a directory with none of ${USUAL_NAMES.join(", ")}`);
    return { name, bytes: readFileSync(name) };
  } catch (error) {
    throw new UsageError(`Cannot read ${file}: ${errorMessage(error)}.\nGive the path of a .config or a defconfig.`);
  }
}

/** crosstool-NG runs in the directory of its .config. A defconfig may lie anywhere, and is used from here. */
function pathContextOf(file: string): PathContext {
  const directory = process.cwd();
  const path = basename(file) === ".config" ? relative(directory, dirname(file)) : "";
  const top = path === "" ? "." : path.startsWith("..") ? path : `./${path}`;
  return { directory, top, environment: process.env };
}
