import { statSync } from "node:fs";
import { join } from "node:path";
import { type RunOptions, type RunResult, run, type Variables } from "./process.js";

export const USUAL_PROGRAM_DIRECTORIES = ["/usr/bin", "/bin", "/usr/local/bin", "/usr/sbin", "/sbin"];

export interface SystemSettings {
  /** Where programs are looked for. The user's PATH is not searched, so that it cannot reach a key. */
  programDirectories: readonly string[];
  temporaryDirectory: string;
  /** The user's environment. Only programs that act for the user see it, such as git and APT. */
  userVariables: Variables;
}

/** The programs of the operating system that xt runs on. */
export class System {
  constructor(
    readonly settings: SystemSettings = {
      programDirectories: USUAL_PROGRAM_DIRECTORIES,
      temporaryDirectory: "/tmp",
      userVariables: {},
    },
  ) {}

  /** The path of a program, if it is installed. `preferred` directories are searched before the usual ones. */
  find(name: string, preferred: readonly string[] = []): string | undefined {
    const directories = [...preferred, ...this.settings.programDirectories];
    // Debian points `awk` at gawk once that is installed, which would change every key.
    for (const candidate of name === "awk" ? ["mawk", "awk"] : [name]) {
      const found = directories.map((directory) => join(directory, candidate)).find(isProgram);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Runs a program for xt's own purposes. It sees none of the user's variables. */
  run(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
    const PATH = [...this.settings.programDirectories, "/usr/bin", "/bin"].join(":");
    return run(program, args, { ...options, env: { PATH, ...options.env } });
  }

  /** Runs a program with the user's variables. */
  runAsUser(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
    return run(program, args, { ...options, env: { ...this.settings.userVariables, ...options.env } });
  }
}

/** As a shell does, this passes over a directory that cannot be searched. */
export function isProgram(path: string): boolean {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() === true && (stats.mode & 0o111) !== 0;
  } catch {
    return false;
  }
}
