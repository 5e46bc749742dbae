import { relative, resolve } from "node:path";
import { readText } from "../../engine/text.js";
import type { Config } from "../../recipes/config.js";
import { errorMessage, UsageError } from "../../store/errors.js";
import type { Store } from "../../store/store.js";
import { ConfigModules, isFile } from "./modules.js";
import { validateConfig } from "./validate.js";

const EXTENSIONS = [".ts", ".mts", ".js", ".mjs", ".cjs", ".json"];
const SEARCH_PLACES = EXTENSIONS.map((extension) => `toolchain.config${extension}`);

const EXAMPLE = `  import { defineConfig } from "xt-toolchain";
  export default defineConfig({ toolchains: { board: { target: "aarch64-linux-musl" } } });`;

export interface LoadedConfig {
  config: Config;
  path: string;
}

const filesRead = new Set<string>();

/** The files that the last load read or looked for, also if it failed. */
export function configFiles(): ReadonlySet<string> {
  return filesRead;
}

/** How a path is shown: from the current directory, where it lies under that. */
export function shortPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith("..") ? path : short || ".";
}

/** Finds, evaluates and checks the config. It is evaluated every time, since it may read the environment. */
export async function loadConfig(file: string | undefined, store: Store): Promise<LoadedConfig> {
  filesRead.clear();
  if (file !== undefined && !isFile(file)) {
    throw new UsageError(`There is no config file at ${file}. Check the path given to --config.`);
  }
  const path = resolve(file ?? SEARCH_PLACES.find(isFile) ?? (await searchUpwards()));
  filesRead.add(path);
  const shown = shortPath(path);
  const exported = await evaluate(path, store);
  if (exported === undefined)
    throw new UsageError(`${shown} has no default export. A config looks like this:\n\n${EXAMPLE}`);
  return { config: validateConfig(exported, shown), path };
}

/** Loaded on demand, since the config is nearly always in the current directory. */
async function searchUpwards(): Promise<string> {
  const { cosmiconfig } = (await import("cosmiconfig")).default;
  const explorer = cosmiconfig("toolchain", {
    searchPlaces: SEARCH_PLACES,
    loaders: Object.fromEntries([...EXTENSIONS, "noExt", "default"].map((extension) => [extension, () => ({})])),
    searchStrategy: "global",
    stopDir: "/",
    ignoreEmptySearchPlaces: false,
    cache: false,
  });
  const found = await explorer.search();
  if (found) return found.filepath;
  throw new UsageError(
    `Found no toolchain.config.ts in ${process.cwd()} or above it.\nRun \`xt init\`, name one with --config, or write one:\n\n${EXAMPLE}`,
  );
}

async function evaluate(path: string, store: Store): Promise<unknown> {
  const source = readText(path);
  try {
    if (path.endsWith(".json")) return JSON.parse(source);
    const module = await new ConfigModules(store, filesRead).evaluate(path, source);
    const { default: exported, __esModule } = module as { default?: unknown; __esModule?: boolean };
    const isCommonJs = !__esModule && Object.keys(module as object).length > 0;
    return await (exported ?? (isCommonJs ? module : undefined));
  } catch (error) {
    throw new UsageError(locate(error, path, source));
  }
}

/** Puts the file and line before an error from the user's code. */
function locate(error: unknown, path: string, source: string): string {
  const message = errorMessage(error);
  const [, problem, file, position] = /^(?:\w+: )?(.*?)\s+(\/[^\n]*):(\d+:\d+)\s*$/s.exec(message) ?? [];
  if (file !== undefined) return `${shortPath(file)}:${position}: ${problem}`;
  const offset = /in JSON at position (\d+)/.exec(message)?.[1];
  const frame = error instanceof Error ? error.stack?.split(`${path}:`)[1] : undefined;
  const line =
    offset === undefined ? /^\d+/.exec(frame ?? "")?.[0] : source.slice(0, Number(offset)).split("\n").length;
  return `${shortPath(path)}${line === undefined ? "" : `:${line}`}: ${message.split("\nRequire stack")[0]}`;
}
