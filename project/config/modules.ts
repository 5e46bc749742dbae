import { realpathSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { runInThisContext } from "node:vm";
import type { createJiti, Jiti } from "jiti";
import { parseJson } from "../../common/json.js";
import { readText } from "../../common/text.js";
import * as api from "../../index.js";
import type { Store } from "../../store/store.js";
import { compiledOnce } from "./compiled.js";

const PACKAGE = "xt-toolchain";
const SCRIPT_EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs"];
/**
 * What jiti's compiled code expects to find around it. These names, and the `__JITI_ERROR__` that `compile` looks for,
 * are private to jiti, so package.json pins its exact version. Check both before moving that pin.
 */
const PARAMETERS = "exports, require, module, __filename, __dirname, jitiImport, jitiESMResolve";

const nodeRequire = createRequire(import.meta.url);

interface Module {
  exports: unknown;
}

/**
 * Runs a config and the project's files that it imports, each time afresh, where Node would keep a module for ever.
 * jiti compiles them and loads packages. It is slow to start, so a config that was compiled before does without it.
 */
export class ConfigModules {
  private readonly modules = new Map<string, Module>();

  /** Each file that is read, or looked for in vain, is added to `files`. */
  constructor(
    private readonly store: Store,
    private readonly files: Set<string>,
  ) {}

  async evaluate(path: string, source = readText(path)): Promise<unknown> {
    const { module, done } = this.run(path, source, true);
    await done;
    return module.exports;
  }

  private run(path: string, source: string, async: boolean): { module: Module; done: unknown } {
    const module = { exports: {} };
    this.modules.set(path, module);
    const code = `(${async ? "async " : ""}function (${PARAMETERS}) { ${this.compile(path, source, async)}\n})`;
    const body = runInThisContext(code, { filename: path, displayErrors: false });
    const require = Object.assign((id: string) => this.require(id, path), {
      resolve: (id: string) => this.jiti(path).resolve(id),
    });
    const load = (id: string) => this.import(id, path);
    const locate = (id: string) => this.jiti(path).esmResolve(id);
    return { module, done: body(module.exports, require, module, path, dirname(path), load, locate) };
  }

  private async import(id: string, parent: string): Promise<unknown> {
    if (id === PACKAGE) return api;
    if (isBuiltin(id)) return import(id);
    const path = this.projectFile(id, parent);
    if (path === undefined) return this.jiti(parent).import(id);
    const exports = this.modules.has(path) || extname(path) === ".json" ? this.read(path) : await this.evaluate(path);
    return Object(exports).__esModule ? exports : { ...Object(exports), default: exports };
  }

  private require(id: string, parent: string): unknown {
    if (id === PACKAGE) return api;
    const path = isBuiltin(id) ? undefined : this.projectFile(id, parent);
    return path === undefined ? this.jiti(parent)(id) : this.read(path);
  }

  private read(path: string): unknown {
    const known = this.modules.get(path);
    if (known) return known.exports;
    const source = readText(path);
    if (extname(path) !== ".json") return this.run(path, source, false).module.exports;
    return parseJson(source, path);
  }

  /** The script or JSON file that a path names, as Node or TypeScript would take it. Undefined for a package. */
  private projectFile(id: string, parent: string): string | undefined {
    if (!/^(\.{0,2}\/|\.{1,2}$|file:)/.test(id)) return undefined;
    const base = id.startsWith("file:") ? fileURLToPath(id) : resolve(dirname(parent), id);
    const extensions = [...SCRIPT_EXTENSIONS, ".json"];
    const candidates = [
      base,
      base.replace(/\.([cm]?)js$/, ".$1ts"),
      ...[base, join(base, "index")].flatMap((stem) => extensions.map((extension) => stem + extension)),
    ].filter((path) => extensions.includes(extname(path)));
    const found = candidates.find(isFile);
    for (const path of found === undefined ? candidates : [found]) this.files.add(path);
    return found && realpathSync(found);
  }

  private compile(path: string, source: string, async: boolean): string {
    return compiledOnce(this.store, `${async} ${path}`, source, () => {
      const ts = /\.[cm]?ts$/.test(path);
      const code = this.jiti(path, false).transform({ source, filename: path, ts, async }).replace(/^#!/, "//");
      const failure = /^exports\.__JITI_ERROR__ = (.*)$/s.exec(code)?.[1];
      if (failure === undefined) return code;
      const { message, line, column } = JSON.parse(failure);
      throw new Error(`${message} ${path}:${line}:${column}`);
    });
  }

  /** Through require, which loads Babel only when there is something to compile. */
  private jiti(parent: string, isCached = true): Jiti {
    return (nodeRequire("jiti") as { createJiti: typeof createJiti }).createJiti(parent, {
      virtualModules: { [PACKAGE]: api },
      fsCache: isCached && this.store.path("cache", "configs"),
      moduleCache: false,
      interopDefault: false,
    });
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
