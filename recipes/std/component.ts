import type { AptFile } from "../../engine/model/recipe.js";

/** An upstream project that toolchains are made from. Each is declared once, in the module that builds it. */
export interface Component<Name extends string = string> {
  name: Name;
  /** Its main licence, as an SPDX expression. The full terms are the texts in `share/xt/licenses`. */
  license: string;
  /** Whether a bill of materials lists it as an application instead of a library. */
  isProgram?: boolean;
  /** xt builds it without running `configure`, so `configureFlags` is refused for it. */
  hasNoConfigure?: boolean;
  releases: Releases;
  /** The range of versions that its recipe is maintained for. Any other version gets a warning. */
  supported?: [from: string, before: string];
  /** Its releases come in series, such as 6.1, and a config may name one of those. */
  hasSeries?: boolean;
  /** Roughly how many seconds it takes to unpack, for a large archive. */
  unpackingCost?: number;
  /** The version that a config gets when it names none. */
  defaultVersion: string;
  file(version: string): string;
  /** URLs of the directories that hold the file, in the order to try them. */
  baseUrls(version: string): string[];
  /** Full URLs of the same file under other names, to try after `baseUrls`. */
  otherUrls?(version: string): string[];
  /** The version to take from Debian when Debian lacks the default one and the config names none. */
  debianFallback?: string;
}

/** A component's files, by version. `scripts/add-release.js` adds to `upstream`. */
export interface Releases {
  /** The SHA-256 of each release's own file. */
  upstream: Readonly<Record<string, string>>;
  debian: Readonly<Record<string, Omit<AptFile, "version">>>;
}
