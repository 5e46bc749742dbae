import type { Sha256 } from "../../store/digest.js";

/** Where a step's programs come from: the machine's own, or a seed's. */
export const ROOT_KINDS = ["pinned", "system"] as const;
export type RootKind = (typeof ROOT_KINDS)[number];

export type SeedFormat = "conda" | "conda-tar-bz2";

/** A published package. Several parts may be cut from one. */
export interface SeedArchive {
  file: string;
  /** The folder of its channel that holds it. */
  folder: string;
  urls: readonly string[];
  sha256: Sha256;
  size: number;
  format: SeedFormat;
}

/** Which files of a package make a part, and where they go. Patterns are written as in .gitignore. */
export interface Placement {
  /** The absolute directory that the package is installed in. */
  prefix: string;
  /** With none, every file is kept. */
  keep?: readonly string[];
  /** Left out even where `keep` matches. */
  omit?: readonly string[];
  /** Files that go straight into another absolute directory. The first match counts. */
  moves?: readonly { files: readonly string[]; to: string }[];
  /** Executable files to add, by absolute path, where a program of the package does not serve as it is. */
  scripts?: Readonly<Record<string, string>>;
  /** For a package of Python modules: the interpreter and its directory of modules, both under the prefix. */
  python?: { program: string; modules: string };
}

/** A prebuilt piece of a root. Unpacked, it is a tree whose top is the root's. */
export interface SeedPart {
  name: string;
  version: string;
  archive: SeedArchive;
  placement: Placement;
  /** The digest of the unpacked tree, which is its address in the store. */
  address: Sha256;
  /** The total size of the unpacked files. */
  bytes: number;
  /** An SPDX expression. */
  license: string;
  /** The URL of the recipe that built the archive, which names its sources and patches. */
  source: string;
}

/** What a step gets by declaring a tool. */
export interface SeedTool {
  /** The names of all the parts that it needs, libraries included. */
  parts: readonly string[];
  /** The absolute path of each program that it puts on PATH, by name. */
  programs: Readonly<Record<string, string>>;
  /** More links that it needs, from one absolute path to another. */
  links: Readonly<Record<string, string>>;
}

/** Everything that steps can be built with on one CPU, with nothing of the machine but its kernel. */
export interface Seed {
  /** The platform that its compiler builds for. */
  tuple: string;
  /** The glibc release that its programs run on, and that its compiler links against. */
  glibc: string;
  /** What /bin/sh leads to in the step that builds the root's own shell. */
  firstShell: string;
  parts: readonly SeedPart[];
  /** By name. Every step has "base". */
  tools: Readonly<Record<string, SeedTool>>;
}
