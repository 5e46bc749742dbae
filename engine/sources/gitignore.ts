import { existsSync, lstatSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import ignore, { type Ignore } from "ignore";
import { UsageError, unlessMissing } from "../../common/errors.js";

/** One `.gitignore` file. */
interface Level {
  patterns: Ignore;
  /** The path from that file's directory to the one being listed. It is empty or ends in "/". */
  prefix: string;
}

/**
 * What the `.gitignore` files of a repository say about the names in one directory. The user's global excludes and
 * `.git/info/exclude` are not read, since another checkout would not have them.
 */
export class IgnoreRules {
  /** The nearest file comes first, since it overrules those above it. */
  private constructor(private readonly levels: readonly Level[]) {}

  /** The rules in a directory, given by its real path. Refuses one that is itself ignored. */
  static of(directory: string): IgnoreRules {
    let rules = new IgnoreRules([]);
    for (const path of directoriesFromTop(directory)) {
      if (rules.ignores(basename(path), true) && !isRepository(path)) {
        throw new UsageError(
          `A .gitignore file names ${path}, so nothing of ${directory} would be left. Drop "gitignore: true" for it.`,
        );
      }
      rules = rules.enter(path);
    }
    return rules;
  }

  ignores(name: string | Buffer, isDirectory: boolean): boolean {
    const last = asBytes(name) + (isDirectory ? "/" : "");
    for (const { patterns, prefix } of this.levels) {
      const { ignored, unignored } = patterns.test(prefix + last);
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** The rules in a subdirectory that is not ignored. A repository within a repository has only its own. */
  enter(directory: string): IgnoreRules {
    const name = asBytes(basename(directory));
    const inherited = isRepository(directory) ? [] : this.levels.map((level) => descend(level, name));
    const patterns = readPatterns(join(directory, ".gitignore"));
    return new IgnoreRules(patterns ? [{ patterns, prefix: "" }, ...inherited] : inherited);
  }
}

/** Each directory from the top of its repository down to this one. Outside a repository, just this one. */
export function directoriesFromTop(directory: string): string[] {
  const directories = [directory];
  for (let path = directory; !isRepository(path); path = dirname(path)) {
    if (path === dirname(path)) return [directory];
    directories.unshift(dirname(path));
  }
  return directories;
}

function isRepository(directory: string): boolean {
  return existsSync(join(directory, ".git"));
}

function descend(level: Level, name: string): Level {
  const prefix = `${level.prefix}${name}/`;
  if (!level.patterns.ignores(prefix)) return { ...level, prefix };
  // A nearer .gitignore re-included this directory. Negate it here too, or `ignore` would exclude all its contents.
  const directoriesAtThisDepth = prefix.replace(/[^/]+/g, "*");
  return { patterns: newPatterns().add(level.patterns).add(`!/${directoriesAtThisDepth}`), prefix };
}

/** Git does not follow a `.gitignore` that is a link. */
function readPatterns(file: string): Ignore | undefined {
  const bytes = unlessMissing(() => (lstatSync(file).isFile() ? readFileSync(file) : undefined));
  return bytes && newPatterns().add(asBytes(bytes).replace(/^\xef\xbb\xbf/, ""));
}

function newPatterns(): Ignore {
  return ignore({ ignorecase: false });
}

/** One character for each byte, since git's "?" matches a byte. */
function asBytes(text: string | Buffer): string {
  return Buffer.from(text).toString("latin1");
}
