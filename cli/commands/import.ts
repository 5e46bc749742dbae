import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { suggest } from "../../engine/suggest.js";
import { decodeText } from "../../engine/text.js";
import { errorMessage, UsageError } from "../../store/errors.js";
import { renderConfig } from "../config/render.js";
import { parseKconfig } from "../import/kconfig.js";
import { showOption } from "../import/ledger.js";
import { RELEASES } from "../import/releases.js";
import { type Translation, translate } from "../import/translate.js";
import { thisMachine } from "../machine.js";
import { count } from "../views/format.js";
import { print, say } from "../views/output.js";
import { wrap } from "../views/wrap.js";

export interface ImportOptions {
  release?: string;
  force?: boolean;
  verbose?: boolean;
}

/** What a sample's directory and a build directory call their config. */
const USUAL_NAMES = ["crosstool.config", ".config", "defconfig"];
/** A full .config has hundreds of options that need no counterpart, which would bury the rest. */
const MOST_LISTED = 30;

export async function importConfig(file: string, options: ImportOptions): Promise<void> {
  const release = options.release === undefined ? undefined : findRelease(options.release);
  const { name, bytes } = await read(file);
  const translation = translate(parseKconfig(decodeText(bytes, name), name), thisMachine(), release);
  const { result, refusals } = translation;
  const causes = refusals.map((cause) => `  ${cause.replaceAll("\n", "\n    ")}`).join("\n");
  if (!result || (refusals.length > 0 && !options.force)) {
    const remedy = result ? "\nAdd --force to print the config all the same, and finish it by hand." : "";
    throw new UsageError(`${name} cannot be imported as it is.\n${causes}${remedy}`);
  }
  print(renderConfig([result], [`Imported from crosstool-NG's ${basename(name)}.`]));
  const unfinished =
    refusals.length > 0 ? [`This config is not the toolchain that was meant until you settle these:\n${causes}`] : [];
  const sections = [...describe(translation, options), ...unfinished];
  if (sections.length > 0) say(sections.join("\n\n"));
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

function describe({ lost, aboutTheRun, needless, notes }: Translation, { verbose }: ImportOptions): string[] {
  const reasons = [...new Set(lost.map(({ reason }) => reason))];
  const losses = reasons.map((reason) => {
    const options = lost.filter((loss) => loss.reason === reason).map(({ option }) => showOption(option));
    return `${wrap("  ", options)}\n      ${reason}`;
  });
  const names = (options: Translation["needless"]) =>
    wrap(
      "  ",
      options.map(({ name }) => name),
    );
  const listed =
    verbose || needless.length <= MOST_LISTED
      ? names(needless)
      : `  ${count(needless.length, "option")}, which --verbose lists`;
  return [
    losses.length > 0 && `Not carried over:\n${losses.join("\n")}`,
    aboutTheRun.length > 0 && `Not carried over, since they steer only crosstool-NG's own run:\n${names(aboutTheRun)}`,
    needless.length > 0 && `Not needed, since Kconfig derives them or xt does so anyway:\n${listed}`,
    notes.length > 0 && `Notes:\n${notes.map((note) => `  ${note}`).join("\n")}`,
  ].filter((section) => section !== false);
}
