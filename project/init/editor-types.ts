import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import * as z from "zod/mini";
import { errorMessage } from "../../common/errors.js";
import { shortPath } from "../../common/paths.js";
import { name as PACKAGE } from "../../package.json";
import { readJson } from "../../store/files.js";

/**
 * xt loads a config with no package installed beside it, but an editor looks for the types in node_modules.
 * This links the running xt there, as `npm link` would, and gives a sentence that says so.
 */
export function provideTypes(configPath: string): string | undefined {
  if (resolvesPackage(configPath)) return undefined;
  const link = join(dirname(configPath), "node_modules", PACKAGE);
  const remedy = `For types in your editor, run \`npm link ${PACKAGE}\`. xt itself does not need that.`;
  const root = packageRoot(dirname(fileURLToPath(import.meta.url)));
  if (root === undefined) return remedy;
  try {
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(root, link);
    return `Linked ${shortPath(link)}, where your editor finds the types.`;
  } catch (error) {
    return `Could not link ${shortPath(link)}: ${errorMessage(error)}.\n${remedy}`;
  }
}

/** This avoids `require.resolve`, which also searches NODE_PATH. Editors do not. */
function resolvesPackage(path: string): boolean {
  const directory = dirname(path);
  if (directory === path) return false;
  return existsSync(join(directory, "node_modules", PACKAGE)) || resolvesPackage(directory);
}

function packageRoot(directory: string): string | undefined {
  if (readJson(join(directory, "package.json"), z.object({ name: z.literal(PACKAGE) }))) return directory;
  return dirname(directory) === directory ? undefined : packageRoot(dirname(directory));
}
