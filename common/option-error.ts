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

/** Runs `work`, and puts `path` in front of any usage error that it throws. */
export function withOptionPath<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw atOptionPath(path, error);
  }
}

/** Turns a usage error into an error about the option at `path`. Any other error is returned unchanged. */
export function atOptionPath(path: string, error: unknown): unknown {
  if (error instanceof OptionError) return new OptionError(`${path}.${error.path}`, error.problem);
  return error instanceof UsageError ? new OptionError(path, error.message) : error;
}
