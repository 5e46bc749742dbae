import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { schemaOf } from "../../common/option.js";
import type { Config } from "../../recipes/config.js";
import { configOption } from "../../recipes/config-schema.js";
import { quote } from "./assignment.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import { ExpansionError } from "./variables.js";

/** What the paths of a crosstool-NG config depend on, besides the file. */
export interface PathContext {
  /** Where the new config will be, which its relative paths start from. */
  directory: string;
  /** CT_TOP_DIR, the directory that crosstool-NG runs in, as a path from `directory`. */
  top: string;
  environment: Readonly<Record<string, string | undefined>>;
}

/** Reads the options that hold a path. */
export class Paths {
  constructor(
    private readonly ledger: Ledger,
    private readonly context: PathContext,
  ) {}

  /** The path with its variables filled in, or the reason why they cannot be. */
  take(name: string): string | ExpansionError | undefined {
    const { ledger } = this;
    const { top, environment } = this.context;
    const text = ledger.take(name) === undefined ? undefined : ledger.written(name);
    if (text === undefined) return undefined;
    // The text goes into the config, where a token from the environment must not end up.
    const outside = isAddress(text) ? {} : { ...environment, CT_TOP_DIR: top, PWD: top };
    const path = ledger.expand(text.replace(/^~(?=\/|$)/, "$HOME"), outside);
    if (path instanceof ExpansionError) {
      const remedy = isAddress(text) ? "An address takes nothing from the environment." : "Write the path out.";
      return new ExpansionError(`xt cannot expand it: ${path.message}. ${remedy}`);
    }
    if (path === "") return undefined;
    if (path.startsWith("~")) return new ExpansionError("xt cannot expand another user's home. Write the path out.");
    const isPlaced = top === "." || isAbsolute(path) || isAddress(path) || `${path}/`.startsWith(`${top}/`);
    return isPlaced ? path : `${top}/${path}`;
  }

  /**
   * Like `take`, but a path that cannot be expanded is reported as lost. For options that the toolchain can do without.
   */
  takeOrLose(name: string): string | undefined {
    const path = this.take(name);
    if (!(path instanceof ExpansionError)) return path;
    this.ledger.lose(name, path.message);
    return undefined;
  }

  absolute(path: string): string {
    return resolve(this.context.directory, path);
  }

  noteIfMissing(name: string, path: string): void {
    if (!existsSync(this.absolute(path)))
      this.ledger.note(`${this.ledger.show(name)} gives ${quote(path)}, which does not exist here.`);
  }
}

/** A URL, or git's `USER@HOST:PATH`. */
function isAddress(text: string): boolean {
  return /^([\w+.-]+:\/\/|[^/]+@[^/]+:)/.test(text);
}

export function importLibcConfig(draft: Draft, paths: Paths): void {
  const name = "LIBC_UCLIBC_CONFIG_FILE";
  const path = paths.takeOrLose(name);
  if (path !== undefined) paths.noteIfMissing(name, path);
  draft.set("libcConfig", path, [name]);
}

/** Carries over where source archives are looked for. */
export function importDownloads(ledger: Ledger, draft: Draft, paths: Paths): void {
  const share = (option: "tarballs" | "mirrors", value: string | undefined, from: string[]) => {
    if (value === undefined) return;
    const config: Config = { [option]: [value] };
    const issue = schemaOf(configOption).safeParse(config).error?.issues[0];
    if (issue) ledger.lose(from, `xt refuses it for \`${option}\`. ${issue.message}`);
    else draft.share(option, value, from);
  };
  share("tarballs", paths.takeOrLose("LOCAL_TARBALLS_DIR"), ["LOCAL_TARBALLS_DIR"]);
  if (ledger.written("MIRROR_BASE_URL") !== undefined && ledger.isOn("USE_MIRROR"))
    share("mirrors", paths.takeOrLose("MIRROR_BASE_URL"), ["USE_MIRROR", "MIRROR_BASE_URL"]);
}

/** The place of installation is no part of xt's config, so it becomes advice. */
export function notePrefix(ledger: Ledger, paths: Paths, toolchain: string): void {
  const path = paths.take("PREFIX_DIR");
  if (path instanceof ExpansionError) ledger.note(`${ledger.show("PREFIX_DIR")}: ${path.message}`);
  else if (path !== undefined)
    ledger.note(`CT_PREFIX_DIR gives ${quote(path)}. To install there, give it to \`xt install ${toolchain}\`.`);
}
