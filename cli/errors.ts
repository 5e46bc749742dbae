import { withPublicAddresses } from "../common/addresses.js";
import { errorMessage, USAGE_EXIT_CODE, XtError } from "../common/errors.js";
import { placeOfError } from "../common/paths.js";
import { remedyFor } from "../project/remedies.js";
import { settingsOf } from "../project/settings.js";
import { configFiles } from "./supervise.js";

const UNEXPECTED = "xt did not expect this. Run it again with XT_DEBUG=1, and report what that prints.";

/** What to tell the user about an error that ended a command, and the status to exit with. */
export function describeError(error: unknown): { message: string; exitCode: number } {
  const message = errorMessage(error);
  if (error instanceof XtError) {
    const place = placeOfError(error.cause, configFiles());
    return { message: place === undefined ? message : `${place}: ${message}`, exitCode: error.exitCode };
  }
  if (process.env.XT_DEBUG && error instanceof Error) return { message: error.stack ?? message, exitCode: 1 };
  // A config's timers and promises can fail after it has been loaded.
  const place = error instanceof Error ? placeOfError(error, configFiles()) : "the config";
  if (place !== undefined) return { message: `${place}: ${withPublicAddresses(message)}`, exitCode: USAGE_EXIT_CODE };
  return {
    message: `${withPublicAddresses(message)}\n${remedyFor(error, settingsOf().store) ?? UNEXPECTED}`,
    exitCode: 1,
  };
}
