import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** With it, the toolchain's programs need no libstdc++ at run time. They build without it too. */
const STATIC_LIBRARY = "libstdc++-static";

/** What RHEL and its rebuilds call the repository that has it, which is off by default. */
const BUILDER_REPOSITORY = /^\[(crb|powertools|ol\d+_codeready_builder|codeready-builder-for-rhel-\d+-\w+-rpms)\]/im;

/** The options that `dnf install` needs for some packages. */
export function dnfOptions(packages: readonly string[], repositories = "/etc/yum.repos.d"): string[] {
  if (!packages.includes(STATIC_LIBRARY)) return [];
  const builder = BUILDER_REPOSITORY.exec(readRepositories(repositories))?.[1];
  // Where no repository has the library, the other packages must still be installed.
  return ["--setopt=strict=0", ...(builder === undefined ? [] : [`--enablerepo=${builder}`])];
}

function readRepositories(directory: string): string {
  try {
    const files = readdirSync(directory).filter((name) => name.endsWith(".repo"));
    return files.map((name) => readFileSync(join(directory, name), "utf8")).join("\n");
  } catch {
    return "";
  }
}
