import { UsageError } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { type Derivation, type Download, type LocalPath, NAME_PATTERN, NAME_RULE, type Script } from "./recipe.js";
import { ROOT_KINDS } from "./root.js";
import { isScript } from "./script.js";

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
  /** Where its tools come from: xt's pinned packages, or the machine. The default is the config's, else "system". */
  root?: "pinned" | "system" | undefined;
}

const OPTIONS = ["name", "script", "env", "tools", "optionalTools", "compilerCache", "cost", "host", "target", "root"];
const RESERVED_VARIABLES = ["out", "build", "prefix", "MAKEFLAGS"];

/** Describes one build. Nothing runs until it is realized. */
export function derivation(options: DerivationOptions): Derivation {
  const refuse = checkOptions("derivation", options, OPTIONS);
  const { name, script, env = {}, tools = [], optionalTools = [], compilerCache = false, cost = 1 } = options;
  requireName(name, refuse);
  if (!isScript(script)) throw refuse("script must be written with the sh tag, as in sh`echo hello > $out/text`.");
  if (!isObject(env)) throw refuse('env must be an object, such as { CFLAGS: "-O2" }.');
  if (!Number.isFinite(cost) || cost < 0) throw refuse("cost must be a number of seconds.");
  if (options.root !== undefined && !ROOT_KINDS.includes(options.root))
    throw refuse('root must be "pinned" or "system".');
  for (const label of ["host", "target"] as const) {
    if (!["string", "undefined"].includes(typeof options[label])) throw refuse(`${label} must be a tuple in quotes.`);
  }
  for (const [variable, value] of Object.entries(env)) {
    if (!/^[A-Za-z_]\w*$/.test(variable)) throw refuse(`env: ${JSON.stringify(variable)} is not a variable name.`);
    if (RESERVED_VARIABLES.includes(variable)) throw refuse(`env: xt sets ${variable} itself. Use another name.`);
    if (typeof value !== "string" || value.includes("\0")) throw refuse(`env: ${variable} must be a string of text.`);
  }
  for (const list of [tools, optionalTools]) {
    if (!Array.isArray(list) || !list.every((tool) => typeof tool === "string" && NAME_PATTERN.test(tool))) {
      throw refuse('tools must be an array of program names, such as ["gcc", "make"].');
    }
  }
  return {
    kind: "derivation",
    name,
    script,
    env,
    tools: sortedSet(tools),
    optionalTools: sortedSet(optionalTools.filter((tool) => !tools.includes(tool))),
    compilerCache,
    cost,
    ...(options.host !== undefined && { host: options.host }),
    ...(options.target !== undefined && { target: options.target }),
    ...(options.root !== undefined && { root: options.root }),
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
  const given = typeof options === "string" ? { name: options } : options;
  const refuse = checkOptions("local", given, ["name", "gitignore"], path);
  const { name = "local", gitignore = false } = given;
  if (typeof path !== "string" || path.includes("\0")) throw refuse('give a path in quotes, such as local("src").');
  requireName(name, refuse);
  return { kind: "local", name, path, ...(gitignore && { gitignore }) };
}

/** A file from the network, checked against its hash. It appears as `archive` in a directory. */
export function download(options: { name: string; url: string; sha256: string }): Download {
  // An unknown option is let through, since configs spread larger objects into this one.
  const refuse = checkOptions("download", options);
  const { name, url, sha256 } = options;
  requireName(name, refuse);
  if (!isFileUrl(url)) throw refuse("url must be an http, https or file URL.");
  if (!/^[0-9a-f]{64}$/.test(sha256)) throw refuse("sha256 must be the 64 lower-case digits that sha256sum prints.");
  const file = new URL(url).pathname.split("/").at(-1)?.replace(/;.*/, "") || name;
  return { kind: "download", name, label: name, upstream: { version: "", file, sha256, urls: [url] }, custom: true };
}

/** Whether xt can get a file from there. */
export function isFileUrl(url: unknown): boolean {
  return typeof url === "string" && /^(https?|file):/.test(url) && URL.canParse(url);
}

type Refuse = (problem: string) => UsageError;

/** Configs are run without a type check. Gives a function that makes errors about this call. */
function checkOptions(callee: string, options: unknown, known?: readonly string[], subject?: unknown): Refuse {
  if (!isObject(options)) throw new UsageError(`${callee}() takes its options as an object, in { }.`);
  const shown = subject ?? options.name;
  const call = typeof shown === "string" ? `${callee} ${JSON.stringify(shown)}` : `${callee}()`;
  const refuse: Refuse = (problem) => new UsageError(`${call}: ${problem}`);
  const unknown = known && Object.keys(options).find((option) => !known.includes(option));
  if (known && unknown) throw refuse(`unknown option "${unknown}". ${suggest(unknown, known, "options")}`);
  return refuse;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function requireName(name: unknown, refuse: Refuse): void {
  if (name === undefined) throw refuse(`it needs a name. ${NAME_RULE}`);
  if (typeof name !== "string" || !NAME_PATTERN.test(name)) throw refuse(`that is not a valid name. ${NAME_RULE}`);
}
