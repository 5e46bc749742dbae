import { UsageError } from "./errors.js";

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
    throw blame(path, error);
  }
}

/** A usage error as one about the option at `path`. Any other error stays as it is. */
export function blame(path: string, error: unknown): unknown {
  if (error instanceof OptionError) return new OptionError(`${path}.${error.path}`, error.problem);
  return error instanceof UsageError ? new OptionError(path, error.message) : error;
}
