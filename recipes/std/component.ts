import type { AptFile } from "../../engine/model/recipe.js";

/** One upstream project that toolchains are made from. Its own module declares it, and nothing else says any of this. */
export interface Component<Name extends string = string> {
  name: Name;
  /** Its main terms, as an SPDX expression. The texts in `share/xt/licenses` are what counts. */
  license: string;
  /** In a bill of materials. The default is a library. */
  isProgram?: boolean;
  /** It has no `configure` that xt runs, so it takes no flags. */
  isUnconfigured?: boolean;
  releases: Releases;
  /** The versions that its recipe is kept up for: from the first, and before the second. */
  supported?: [from: string, before: string];
  /** Its releases come in series, such as 6.1, and a config may name one of those. */
  hasSeries?: boolean;
  /** Rough seconds to unpack it, where that is long. */
  unpackingCost?: number;
  /** The version that a config gets when it names none. */
  defaultVersion: string;
  file(version: string): string;
  /** Directories that hold the file, in the order to try them. */
  homes(version: string): string[];
  /** URLs of the same file under other names, to try after its homes. */
  copies?(version: string): string[];
  /** Debian's version, where it has none of the default and the choice makes little difference. */
  debianStandIn?: string;
}

/** By version. `scripts/add-release.js` writes the first table. */
export interface Releases {
  /** The SHA-256 of each release's own file. */
  upstream: Readonly<Record<string, string>>;
  debian: Readonly<Record<string, Omit<AptFile, "version">>>;
}
