import { isUtf8 } from "node:buffer";
import { lstatSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Elf, parseElf, readElf } from "../../common/elf.js";
import type { Root } from "./root.js";

/** An ELF file in a root. */
export interface Binary {
  root: Root;
  /** The path by which it was found, which may go through links. */
  path: string;
  /** The path with all links resolved. */
  real: string;
  elf: Elf;
}

const USUAL_DIRECTORIES = ["lib", "lib64", "lib32", "libx32"].flatMap((name) => [`/${name}`, `/usr/${name}`]);

/** Debian's multiarch directories, and RISC-V's for each ABI. */
const PER_ABI = /-linux-|^(ilp32|lp64)[fd]?$/;

/** Where a dynamic loader looks without being told. */
export function usualDirectories(root: Root): string[] {
  return USUAL_DIRECTORIES.flatMap((directory) => [
    ...root.list(directory).flatMap((name) => (PER_ABI.test(name) ? [join(directory, name)] : [])),
    directory,
  ]);
}

/** The directories that a root's own settings add: glibc's and uClibc-ng's, then musl's. */
export function configuredDirectories(root: Root): string[] {
  const under = (directory: string, pattern: RegExp) =>
    root.list(directory).flatMap((name) => (pattern.test(name) ? [join(directory, name)] : []));
  return ["/etc/ld.so.conf", ...under("/etc/ld.so.conf.d", /\.conf$/), ...under("/etc", /^ld-musl-.*\.path$/)]
    .flatMap((path) => root.file(path) ?? [])
    .flatMap((file) => readFileSync(root.onHost(file), "utf8").replace(/#.*/g, "").split(/[\n:]/))
    .map((entry) => entry.trim())
    .filter((entry) => entry.startsWith("/"));
}

/** The directories of a file's DT_RUNPATH and DT_RPATH, when it lies at `place`. */
export function ownDirectories({ searchPath }: Elf, place: string): string[] {
  return searchPath
    .map((entry) => entry.replace(/\$ORIGIN\b|\$\{ORIGIN\}/g, () => dirname(place)))
    .filter((entry) => entry.startsWith("/"));
}

/** Whether two ELF files can be loaded into one process. */
export function fits(elf: Elf, other: Elf | undefined): boolean {
  return (
    !other || (elf.machine === other.machine && elf.bits === other.bits && elf.littleEndian === other.littleEndian)
  );
}

export function binaryAt(root: Root, path: string): Binary | undefined {
  const real = root.file(path);
  const elf = real === undefined ? undefined : readElf(root.onHost(real));
  return real === undefined || !elf ? undefined : { root, path, real, elf };
}

/** The first file of a name in some directories that fits `user`. Linker scripts are no ELF files, and do not count. */
export function findByName(root: Root, directories: readonly string[], name: string, user?: Elf): Binary | undefined {
  for (const directory of directories) {
    // `join` would drop a `..` without following the link before it.
    const binary = binaryAt(root, `${directory}/${name}`);
    if (binary && fits(binary.elf, user)) return binary;
  }
  return undefined;
}

/** The libraries in some directories, the newest version of each first. */
export function* librariesIn(root: Root, directories: readonly string[], stem = ""): Generator<Binary> {
  for (const directory of directories) {
    const names = root.list(directory).filter((name) => name.startsWith(stem) && name.includes(".so"));
    for (const name of names.sort((a, b) => b.localeCompare(a, "en", { numeric: true }))) {
      const binary = binaryAt(root, `${directory}/${name}`);
      if (binary) yield binary;
    }
  }
}

/** Finds a library by its SONAME, for when ldconfig has not yet made the link of that name. */
export function findBySoname(root: Root, directories: readonly string[], name: string, user?: Elf): Binary | undefined {
  for (const binary of librariesIn(root, directories)) {
    if (binary.elf.soname === name && fits(binary.elf, user)) return binary;
  }
  return undefined;
}

export function hasName({ path, elf }: Binary, name: string): boolean {
  return elf.soname === name || basename(path) === name;
}

/** Every program and library in a root. Names are bytes, since a root file system may hold any. */
export function* binariesIn(root: Root, folder: Buffer = Buffer.alloc(0)): Generator<Binary> {
  const onHost = (path: Buffer) => Buffer.concat([Buffer.from(root.directory), path]);
  for (const name of readdirSync(onHost(folder), "buffer").sort(Buffer.compare)) {
    const path = Buffer.concat([folder, Buffer.from("/"), name]);
    const stats = lstatSync(onHost(path));
    if (stats.isDirectory()) yield* binariesIn(root, path);
    const elf = stats.isFile() ? readAnyElf(onHost(path)) : undefined;
    // A separate debug file has its program's headers but no contents, so it is skipped.
    if (elf && !elf.sections.some((section) => section.name === ".dynamic" && section.size === 0))
      yield { root, path: path.toString(), real: path.toString(), elf };
  }
}

function readAnyElf(path: Buffer): Elf | undefined {
  if (isUtf8(path)) return readElf(path.toString());
  const bytes = readFileSync(path);
  return parseElf((offset, length) => bytes.subarray(offset, offset + length));
}
