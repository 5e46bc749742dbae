import { UsageError } from "../common/errors.js";

/** Something wrong with one option. Each layer that it passes through adds its own name to the path. */
export class OptionError extends UsageError {
  constructor(
    readonly path: string,
    readonly problem: string,
  ) {
    super(`${path}: ${problem}`);
  }
}

/** Blames a usage error from `work` on the option at `path`. */
export function under<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof OptionError) throw new OptionError(`${path}.${error.path}`, error.problem);
    throw error instanceof UsageError ? new OptionError(path, error.message) : error;
  }
}
