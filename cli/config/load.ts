import { dirname, join, relative, resolve } from "node:path";
import { withPublicAddresses } from "../../common/addresses.js";
import { errorMessage, UsageError } from "../../common/errors.js";
import { parseJson } from "../../common/json.js";
import { readText } from "../../common/text.js";
import type { Config } from "../../recipes/config.js";
import type { Store } from "../../store/store.js";
import { ConfigModules, isFile } from "./modules.js";
import { supervised } from "./supervise.js";
import { validateConfig } from "./validate.js";

const EXTENSIONS = [".ts", ".mts", ".js", ".mjs", ".cjs", ".json"];
const SEARCH_PLACES = EXTENSIONS.map((extension) => `toolchain.config${extension}`);

const OTHER_FORMATS = [".yaml", ".yml", ".toml", ".json5", ".jsonc", ".cts", ".tsx", ".ts.txt"];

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
  if (/\.(ya?ml|toml)$/.test(path)) throw unreadFormat(path);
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
  refuseOtherFormats(process.cwd(), dirname(found?.filepath ?? "/"));
  if (found) return found.filepath;
  throw new UsageError(
    `Found no toolchain.config.ts in ${process.cwd()} or above it.\nRun \`xt init\`, name one with --config, or write one:\n\n${EXAMPLE}`,
  );
}

/** A config in a format that xt does not read must not be passed over for one further up. */
function refuseOtherFormats(directory: string, last: string): void {
  if (directory === last && last !== "/") return;
  const other = OTHER_FORMATS.map((extension) => join(directory, `toolchain.config${extension}`)).find(isFile);
  if (other !== undefined) throw unreadFormat(other);
  if (directory !== "/") refuseOtherFormats(dirname(directory), last);
}

function unreadFormat(path: string): UsageError {
  return new UsageError(
    `xt does not read ${shortPath(path)}. Write the config as one of ${SEARCH_PLACES.join(", ")}, such as:\n\n${EXAMPLE}`,
  );
}

async function evaluate(path: string, store: Store): Promise<unknown> {
  try {
    const source = readText(path);
    if (path.endsWith(".json")) return parseJson(source, path);
    return await supervised(async () => {
      const module = await new ConfigModules(store, filesRead).evaluate(path, source);
      const { default: exported, __esModule } = module as { default?: unknown; __esModule?: boolean };
      const isCommonJs = !__esModule && Object.keys(module as object).length > 0;
      return exported ?? (isCommonJs ? module : undefined);
    });
  } catch (error) {
    const message = withPublicAddresses(errorMessage(error)).split("\nRequire stack")[0] ?? "";
    const [, problem, file, position] = /^(?:\w+: )?(.*?)\s+(\/[^\n]*):(\d+:\d+)\s*$/s.exec(message) ?? [];
    if (file !== undefined) throw new UsageError(`${shortPath(file)}:${position}: ${problem}`);
    throw new UsageError(`${placeInConfig(error) ?? shortPath(path)}: ${message}`);
  }
}

/** `FILE:LINE` of the innermost call in the config, or in a file that it imports, that an error came through. */
export function placeInConfig(error: unknown): string | undefined {
  const frames = error instanceof Error ? (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line)) : [];
  for (const frame of frames) {
    const file = [...filesRead].find((path) => frame.includes(`${path}:`));
    if (file !== undefined) return `${shortPath(file)}:${Number.parseInt(frame.split(`${file}:`)[1] ?? "", 10)}`;
  }
  return undefined;
}
