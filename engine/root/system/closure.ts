import { closeSync, existsSync, lstatSync, openSync, readlinkSync, readSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative } from "node:path";
import { type Elf, readElf } from "../../../common/elf.js";
import type { System } from "../../../common/system.js";
import { describe, walk } from "../../../store/scan.js";
import type { Entry } from "../../../store/tree.js";

const MAX_LINK_HOPS = 40;

/** Some host files, with every link, loader, library and interpreter that they need in order to work. */
export class Closure {
  /** Absolute paths with no link among their directories. */
  private readonly files = new Set<string>();
  private readonly directories = new Set<string>();
  private readonly links = new Map<string, string>();
  private readonly resolved = new Map<string, string | undefined>();

  private constructor(
    readonly system: System,
    private readonly libraries: ReadonlyMap<string, string[]>,
  ) {}

  static async create(system: System): Promise<Closure> {
    return new Closure(system, await loaderCache(system));
  }

  /** The host paths whose change would change the closure. */
  get paths(): string[] {
    return [...this.files, ...this.links.keys()].sort();
  }

  /** Adds a file and each link on the way to it. Gives its real path, or undefined if it is not there. */
  add(path: string): string | undefined {
    const real = this.resolve(path, 0);
    if (real === undefined || this.files.has(real) || !lstatSync(real).isFile()) return real;
    this.files.add(real);
    if (lstatSync(real).mode & 0o111 || /\.so(\.|$)/.test(real)) this.addRuntime(real);
    return real;
  }

  addTree(directory: string, skip?: (path: string) => boolean): void {
    const real = this.add(directory);
    if (real === undefined) return;
    for (const [path] of walk(real, skip ? { skip } : {})) this.add(join(real, path));
  }

  /** Adds a directory that must exist, with none of its contents. */
  addDirectory(directory: string): void {
    const real = this.add(directory);
    if (real !== undefined) this.directories.add(real);
  }

  async entries(): Promise<Entry[]> {
    const entries = [...this.directories].map((path): Entry => ({ type: "directory", path: path.slice(1) }));
    for (const path of this.paths) {
      const target = this.links.get(path);
      if (target === undefined) entries.push(await describe(path, path.slice(1), lstatSync(path)));
      else entries.push({ type: "link", path: path.slice(1), target });
    }
    return entries;
  }

  private resolve(path: string, hops: number): string | undefined {
    if (path === "/") return path;
    if (!this.resolved.has(path)) this.resolved.set(path, this.resolveLastName(path, hops));
    return this.resolved.get(path);
  }

  private resolveLastName(path: string, hops: number): string | undefined {
    const parent = this.resolve(dirname(path), hops);
    if (parent === undefined || hops > MAX_LINK_HOPS) return undefined;
    const here = join(parent, basename(path));
    const stats = lstatSync(here, { throwIfNoEntry: false });
    if (!stats?.isSymbolicLink()) return stats && here;
    const target = readlinkSync(here);
    const real = this.resolve(isAbsolute(target) ? target : `${parent}/${target}`, hops + 1);
    // Straight to the end, so that the closure does not depend on how a distribution chains its links.
    if (real !== undefined) this.links.set(here, relative(parent, real) || ".");
    return real;
  }

  private addRuntime(path: string): void {
    const elf = readElf(path);
    const interpreter = elf ? elf.interpreter : scriptInterpreter(this.system, path);
    if (interpreter !== undefined) this.add(interpreter);
    for (const name of elf?.needed ?? []) {
      const library = elf && this.findLibrary(name, elf, dirname(path));
      if (library !== undefined) this.add(library);
    }
  }

  private findLibrary(name: string, user: Elf, origin: string): string | undefined {
    const own = user.searchPath.map((directory) => `${directory.replace(/\$\{?ORIGIN\}?/, origin)}/${name}`);
    const usual = ["/lib64", "/usr/lib64", "/lib", "/usr/lib"].map((directory) => join(directory, name));
    return [...own, ...(this.libraries.get(name) ?? []), ...usual].find((candidate) => {
      const elf = isAbsolute(candidate) && existsSync(candidate) ? readElf(candidate) : undefined;
      return elf?.machine === user.machine && elf.bits === user.bits;
    });
  }
}

function scriptInterpreter(system: System, path: string): string | undefined {
  const fd = openSync(path, "r");
  const head = Buffer.alloc(256);
  readSync(fd, head);
  closeSync(fd);
  const [, program, argument] = /^#![ \t]*(\/\S+)(?:[ \t]+(\S+))?/.exec(head.toString()) ?? [];
  return program?.endsWith("/env") && argument !== undefined ? system.find(argument) : program;
}

async function loaderCache(system: System): Promise<Map<string, string[]>> {
  const ldconfig = system.find("ldconfig", ["/sbin", "/usr/sbin", "/usr/bin"]);
  const listing = ldconfig === undefined ? "" : (await system.run(ldconfig, ["-p"])).stdout;
  const libraries = new Map<string, string[]>();
  for (const [, name = "", traits = "", path = ""] of listing.matchAll(/^\t(\S+) \((.*)\) => (.*)$/gm)) {
    if (!traits.includes("hwcap")) libraries.set(name, [...(libraries.get(name) ?? []), path]);
  }
  // A sandbox has no loader cache and finds only the system's own directories, so those go first.
  const isLocal = (path: string) => Number(!/^(\/usr)?\/lib/.test(path));
  for (const paths of libraries.values()) paths.sort((a, b) => isLocal(a) - isLocal(b));
  return libraries;
}
