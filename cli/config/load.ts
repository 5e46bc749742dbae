import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { relative, resolve } from "node:path";
import { cosmiconfig } from "cosmiconfig";
import type { createJiti } from "jiti";
import { readText } from "../../engine/text.js";
import * as api from "../../index.js";
import type { Config } from "../../recipes/config.js";
import { errorMessage, UsageError } from "../../store/errors.js";
import type { Store } from "../../store/store.js";
import { validateConfig } from "./validate.js";

const EXTENSIONS = [".ts", ".mts", ".js", ".mjs", ".cjs", ".json"];

const EXAMPLE = `  import { defineConfig } from "xt-toolchain";
  export default defineConfig({ toolchains: { board: { target: "aarch64-linux-musl" } } });`;

export interface LoadedConfig {
  config: Config;
  path: string;
}

/** How a path is shown: from the current directory, where it lies under that. */
export function shortPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith("..") ? path : short || ".";
}

/** Finds, evaluates and checks the config. It is evaluated every time, since it may read the environment. */
export async function loadConfig(file: string | undefined, store: Store): Promise<LoadedConfig> {
  const loader = (path: string) => evaluate(path, store);
  const explorer = cosmiconfig("toolchain", {
    searchPlaces: EXTENSIONS.map((extension) => `toolchain.config${extension}`),
    loaders: Object.fromEntries([...EXTENSIONS, "noExt", "default"].map((extension) => [extension, loader])),
    searchStrategy: "global",
    stopDir: "/",
    ignoreEmptySearchPlaces: false,
    cache: false,
  });
  if (file !== undefined && !(existsSync(file) && statSync(file).isFile())) {
    throw new UsageError(`There is no config file at ${file}. Check the path given to --config.`);
  }
  const found = await (file === undefined ? explorer.search() : explorer.load(resolve(file)));
  if (!found) {
    throw new UsageError(
      `Found no toolchain.config.ts in ${process.cwd()} or above it.\nRun \`xt init\`, name one with --config, or write one:\n\n${EXAMPLE}`,
    );
  }
  const shown = shortPath(found.filepath);
  const exported: unknown = found.config?.exported;
  if (exported === undefined)
    throw new UsageError(`${shown} has no default export. A config looks like this:\n\n${EXAMPLE}`);
  return { config: validateConfig(exported, shown), path: found.filepath };
}

/** The result is boxed, so that cosmiconfig neither copies it nor reads meaning into its keys. */
async function evaluate(path: string, store: Store): Promise<{ exported: unknown }> {
  const source = readText(path);
  try {
    if (path.endsWith(".json")) return { exported: JSON.parse(source) };
    // Through require, which loads Babel only if the cache of compiled configs misses.
    const jiti = (createRequire(import.meta.url)("jiti") as { createJiti: typeof createJiti }).createJiti(path, {
      virtualModules: { "xt-toolchain": api },
      fsCache: store.path("cache", "configs"),
      moduleCache: false,
      interopDefault: false,
    });
    const module = await jiti.evalModule(source, { filename: path, async: true, forceTranspile: true });
    const { default: exported, __esModule } = module as { default?: unknown; __esModule?: boolean };
    const isCommonJs = !__esModule && Object.keys(module as object).length > 0;
    return { exported: await (exported ?? (isCommonJs ? module : undefined)) };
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
