import { UsageError } from "../store/errors.js";
import { type Derivation, type Download, type LocalPath, NAME_PATTERN, NAME_RULE } from "./recipe.js";
import { isScript, type Script } from "./script.js";
import { suggest } from "./suggest.js";

export interface DerivationOptions {
  /** Shown in progress, and the name of its directory in the builds that use it. */
  name: string;
  /** Runs under bash with `set -eu`, and fills `$out`. */
  script: Script;
  env?: Readonly<Record<string, string>>;
  /** Host programs that it uses beyond the base set. "gcc" and "g++" bring their binutils, headers and libraries. */
  tools?: readonly string[];
  /** Host programs that it uses only where they are installed. */
  optionalTools?: readonly string[];
  /** Puts ccache, where it is installed, under the host's gcc and g++. */
  compilerCache?: boolean;
  /** Rough seconds to build, which orders work until a real time is known. It reaches no key. */
  cost?: number;
  /** The tuple of the machine that the output runs on. A label only. */
  host?: string | undefined;
  /** The tuple of the machine that the output serves. A label only. */
  target?: string | undefined;
}

const OPTIONS = ["name", "script", "env", "tools", "optionalTools", "compilerCache", "cost", "host", "target"];
const RESERVED_VARIABLES = ["out", "build", "prefix", "MAKEFLAGS"];

/** Describes one build. Nothing runs until it is realized. */
export function derivation(options: DerivationOptions): Derivation {
  const { name, script, env = {}, tools = [], optionalTools = [], compilerCache = false, cost = 1 } = options;
  const refuse = (problem: string) => new UsageError(`derivation ${JSON.stringify(name)}: ${problem}`);
  for (const option of Object.keys(options)) {
    if (!OPTIONS.includes(option)) throw refuse(`unknown option "${option}". ${suggest(option, OPTIONS, "options")}`);
  }
  if (typeof name !== "string" || !NAME_PATTERN.test(name)) throw refuse(`that is not a valid name. ${NAME_RULE}`);
  if (!isScript(script)) throw refuse("script must be written with the sh tag, as in sh`echo hello > $out/text`.");
  for (const [variable, value] of Object.entries(env)) {
    if (!/^[A-Za-z_]\w*$/.test(variable)) throw refuse(`env: ${JSON.stringify(variable)} is not a variable name.`);
    if (RESERVED_VARIABLES.includes(variable)) throw refuse(`env: xt sets ${variable} itself. Use another name.`);
    if (typeof value !== "string" || value.includes("\0")) throw refuse(`env: ${variable} must be a string of text.`);
  }
  for (const list of [tools, optionalTools]) {
    if (!Array.isArray(list) || !list.every((tool) => NAME_PATTERN.test(tool))) {
      throw refuse('tools must be an array of program names, such as ["gcc", "make"].');
    }
  }
  return {
    kind: "derivation",
    name,
    script,
    env,
    tools: sortedSet(tools),
    optionalTools: sortedSet(optionalTools),
    compilerCache,
    cost,
    ...(options.host !== undefined && { host: options.host }),
    ...(options.target !== undefined && { target: options.target }),
  };
}

function sortedSet(names: readonly string[]): string[] {
  return names.length === 0 ? [] : [...new Set(names)].sort();
}

export interface LocalOptions {
  /** The name of its directory in the builds that use it. The default is "local". */
  name?: string;
  /** Leaves out what the `.gitignore` files of its repository name. */
  gitignore?: boolean;
}

/** A file or directory of the project, relative to the config. A file appears under its own name in a directory. */
export function local(path: string, options: string | LocalOptions = {}): LocalPath {
  const { name = "local", gitignore = false } = typeof options === "string" ? { name: options } : options;
  if (!NAME_PATTERN.test(name)) throw new UsageError(`${JSON.stringify(name)} is not a valid name. ${NAME_RULE}`);
  return { kind: "local", name, path, ...(gitignore && { gitignore }) };
}

/** A file from the network, checked against its hash. It appears as `archive` in a directory. */
export function download({ name, url, sha256 }: { name: string; url: string; sha256: string }): Download {
  const refuse = (problem: string) => new UsageError(`download ${JSON.stringify(name)}: ${problem}`);
  if (!NAME_PATTERN.test(name)) throw refuse(`that is not a valid name. ${NAME_RULE}`);
  if (!/^(https?|file):/.test(url) || !URL.canParse(url)) throw refuse("url must be an http, https or file URL.");
  if (!/^[0-9a-f]{64}$/.test(sha256)) throw refuse("sha256 must be the 64 lower-case digits that sha256sum prints.");
  const file = new URL(url).pathname.split("/").at(-1) || name;
  return { kind: "download", name, label: name, upstream: { version: "", file, sha256, urls: [url] }, custom: true };
}
