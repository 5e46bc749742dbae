import type { Progress } from "../../project/caller.js";
import type { Step } from "../../project/steps.js";
import { plainProgress } from "./plain.js";

/** The view of a build that suits where xt's output is going. */
export async function openProgress(estimate: (step: Step) => number): Promise<Progress> {
  if (!canRedraw(process.stderr) || isInCi() || process.env.NO_COLOR) return plainProgress();
  return (await import("./live/live.js")).liveProgress(estimate);
}

/** A terminal that was never given a size, as under `script` or on a serial line, has no columns. */
export function canRedraw(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && stream.columns > 0 && stream.rows > 0 && process.env.TERM !== "dumb";
}

/** The same test as Ink uses. Ink draws no live output when it is true. */
export function isInCi(): boolean {
  const values = [process.env.CI, process.env.CONTINUOUS_INTEGRATION];
  return values.some((value) => value !== undefined && value !== "0" && value !== "false");
}
