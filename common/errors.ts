/** A failure that the user can act on. Its message names the cause and the remedy, and is shown with no stack. */
export class XtError extends Error {
  override name = "XtError";
  /** The status that the command exits with. */
  readonly exitCode: number = 1;
}

export const USAGE_EXIT_CODE = 2;

/** The config, an option or a variable is wrong. */
export class UsageError extends XtError {
  override name = "UsageError";
  override readonly exitCode = USAGE_EXIT_CODE;
}

export function errorCode(error: unknown): string | undefined {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return typeof code === "string" ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs a file operation, and returns undefined if the file does not exist. */
export function unlessMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

/** Runs an optional file operation. Returns undefined if it fails with a system error or an `XtError`. */
export function bestEffort<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (error instanceof XtError || errorCode(error) !== undefined) return undefined;
    throw error;
  }
}

export function isDiskFull(error: unknown): boolean {
  return errorCode(error) === "ENOSPC" || errorCode(error) === "EDQUOT";
}
