import { chmodSync, copyFileSync, mkdirSync, statSync, symlinkSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { Elf } from "../../common/elf.js";
import { XtError } from "../../common/errors.js";
import {
  type Binary,
  binariesIn,
  binaryAt,
  configuredDirectories,
  findByName,
  findBySoname,
  fits,
  hasName,
  librariesIn,
  ownDirectories,
  usualDirectories,
} from "./libraries.js";
import type { Root } from "./root.js";

export interface LibrarySources {
  sysroot: Root;
  /** Directories that hold GCC's own libraries, where the sysroot may lack them. */
  runtimes: Root[];
}

interface Need {
  name: string;
  /** Absent for a forced library. */
  user: Binary | undefined;
}

/** How one need was met. "stray" means that the library is in the root, but not where the loader looks. */
export type Finding = Need &
  (
    | { status: "present" | "stray"; path: string }
    | { status: "copied" | "linked"; path: string; from: string }
    | { status: "missing" }
  );

/** Adds to a root the libraries that its files need, and those that they need in turn. */
export class Populator {
  /** The work list. Each copied library is appended, so that its own needs are met too. */
  private readonly binaries: Binary[];
  /** Where each supplied file went, so that a second name for it becomes a link. */
  private readonly copies = new Map<string, string>();
  private readonly loaders = new Map<string, Binary>();
  private readonly usual: string[];
  private readonly configured: string[];
  private readonly elsewhere: string[];
  /** An ELF file from the root, whose machine forced libraries must match. */
  private readonly typical: Elf | undefined;

  constructor(
    private readonly root: Root,
    private readonly sources: LibrarySources,
  ) {
    this.binaries = [...binariesIn(root)];
    this.usual = [...new Set([...usualDirectories(sources.sysroot), ...usualDirectories(root)])];
    this.configured = configuredDirectories(root);
    this.elsewhere = [...configuredDirectories(sources.sysroot), "/usr/local/lib"];
    this.typical = this.binaries.find(({ elf }) => elf.needed.length > 0)?.elf;
  }

  populate(forced: readonly string[]): Finding[] {
    // Loaders come first, because a loader also satisfies the need for a library with its name.
    const findings = [...this.binaries].flatMap((binary) => this.addLoader(binary));
    findings.push(...forced.flatMap((name) => this.force(name)));
    for (const binary of this.binaries) findings.push(...binary.elf.needed.map((name) => this.need(name, binary)));
    return findings;
  }

  private addLoader(user: Binary): Finding[] {
    const name = user.elf.interpreter;
    if (!name) return [];
    const finding = this.needPath(name, user);
    const loader = binaryAt(this.root, name);
    if (loader) this.loaders.set(name, loader);
    return [finding];
  }

  private needPath(name: string, user: Binary | undefined): Finding {
    const path = join("/", name);
    const at = (root: Root) => findByName(root, [dirname(path)], basename(path), user?.elf);
    if (at(this.root)) return { name, user, status: "present", path };
    // A sysroot may keep in /lib the loader that programs ask for in /lib64.
    const source = at(this.sources.sysroot) ?? findByName(this.sources.sysroot, this.usual, basename(path), user?.elf);
    return source ? this.install(source, path, { name, user }) : { name, user, status: "missing" };
  }

  private need(name: string, user: Binary): Finding {
    if (name.includes("/")) return this.needPath(name, user);
    const own = ownDirectories(user.elf, user.real);
    const searched = [...own, ...this.configured, ...this.usual];
    const loaders = [...this.loaders.values()].filter(({ elf }) => fits(elf, user.elf));
    const present = findByName(this.root, searched, name, user.elf) ?? loaders.find((loader) => hasName(loader, name));
    if (present) return { name, user, status: "present", path: join(present.path) };

    // musl's loader is its C library.
    const musl = name === "libc.so" ? loaders.find(({ path }) => basename(path).startsWith("ld-musl-")) : undefined;
    const unlinked = musl ?? findBySoname(this.root, searched, name, user.elf);
    if (unlinked) return this.link(unlinked.real, `${dirname(unlinked.path)}/${name}`, { name, user });

    const source = this.findSupplied((root, directories) => findByName(root, directories, name, user.elf), own);
    const supplied = source ?? this.findSupplied((root, all) => findBySoname(root, all, name, user.elf), own);
    if (supplied) return this.install(supplied, `${this.homeOf(supplied, own)}/${name}`, { name, user });

    const stray = this.binaries.find((binary) => hasName(binary, name) && fits(binary.elf, user.elf));
    return stray ? { name, user, status: "stray", path: stray.path } : { name, user, status: "missing" };
  }

  /** `ssl`, `libssl`, `libssl.so` and `libssl.so.3` all name one library. */
  private force(name: string): Finding[] {
    if (name.includes("/")) return [this.needPath(name, undefined)];
    const need = { name, user: undefined };
    const names = [`lib${name}.so`, `${name}.so`, name];
    const find = (root: Root, directories: readonly string[]) =>
      names.map((file) => findByName(root, directories, file, this.typical)).find(Boolean) ??
      findBySoname(root, directories, name, this.typical) ??
      names
        .flatMap((file) => [...librariesIn(root, directories, `${file}.`)])
        .find(({ elf }) => fits(elf, this.typical));
    const searched = [...this.configured, ...this.usual];
    const present = find(this.root, searched);
    const library = present ?? this.findSupplied(find, []);
    if (!library) return [{ ...need, status: "missing" }];
    const file = basename(library.elf.soname ?? library.path);
    const held = present ?? findByName(this.root, searched, file, library.elf);
    const path = held?.path ?? `${this.homeOf(library, [])}/${file}`;
    const finding: Finding = held ? { ...need, status: "present", path } : this.install(library, path, need);
    // A program passes the file name to dlopen, so that name must exist as well as the SONAME.
    if (!/\.so(\.|$)/.test(name) || findByName(this.root, searched, name, library.elf)) return [finding];
    return [finding, this.link(this.root.file(path) ?? path, `${dirname(path)}/${name}`, need)];
  }

  private findSupplied(find: (root: Root, directories: string[]) => Binary | undefined, own: string[]) {
    const { sysroot, runtimes } = this.sources;
    const inSysroot = () => find(sysroot, [...own, ...this.usual, ...this.configured, ...this.elsewhere]);
    // A sysroot's own libstdc++ may be older than the one that the programs were linked with.
    return runtimes.map((root) => find(root, ["/"])).find(Boolean) ?? inSysroot();
  }

  /** A library keeps its directory where the loader will look there, and otherwise goes beside the C library. */
  private homeOf({ root, path, elf }: Binary, own: readonly string[]): string {
    const { sysroot } = this.sources;
    if (root === sysroot && own.includes(dirname(path))) return dirname(path);
    if (root === sysroot && this.usual.includes(dirname(path))) return this.loadersNameFor(dirname(path));
    const libc = [...librariesIn(sysroot, this.usual, "libc.so")].find((library) => fits(library.elf, elf));
    return libc ? this.loadersNameFor(dirname(libc.path)) : "/usr/lib";
  }

  /** A sysroot's lib may be only a link to lib64, made for the linker's sake. */
  private loadersNameFor(directory: string): string {
    const real = this.sources.sysroot.resolve(directory);
    return real !== undefined && this.usual.includes(real) && basename(real) !== basename(directory) ? real : directory;
  }

  private install(source: Binary, path: string, need: Need): Finding {
    const from = source.root.onHost(source.real);
    const earlier = this.copies.get(from);
    if (earlier !== undefined) return this.link(earlier, path, need);
    const real = this.create(path, need.name, (file) => {
      copyFileSync(from, file);
      chmodSync(file, 0o755);
    });
    this.copies.set(from, real);
    this.binaries.push({ root: this.root, path: real, real, elf: source.elf });
    return { ...need, status: "copied", path: real, from };
  }

  private link(target: string, path: string, need: Need): Finding {
    const real = this.create(path, need.name, (file) =>
      symlinkSync(relative(dirname(file), this.root.onHost(target)), file),
    );
    return { ...need, status: "linked", path: real, from: target };
  }

  /** Creates an entry. If the root has a dangling link at that path, the entry is created at the link's target. */
  private create(path: string, name: string, make: (file: string) => void): string {
    const real = this.root.resolve(path);
    const blocked = (obstacle: string) =>
      new XtError(`${name} belongs at ${join(path)}, but in the source ${obstacle}. Remove or replace that.`);
    if (real === undefined) throw blocked("links on the way there form a loop");
    if (this.root.stat(real)) throw blocked(`${real} is something else, or a library for another machine`);
    const parent = dirname(real);
    if (!this.root.stat(parent)) {
      this.create(parent, name, (directory) => {
        mkdirSync(directory);
        chmodSync(directory, 0o755);
      });
    }
    if (!this.root.stat(parent)?.isDirectory()) throw blocked(`${parent} is not a directory`);
    const directory = this.root.onHost(parent);
    const { mode } = statSync(directory);
    chmodSync(directory, mode | 0o700);
    make(this.root.onHost(real));
    chmodSync(directory, mode);
    return real;
  }
}
