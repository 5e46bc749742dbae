import { type Failure, labelOf, type Step } from "../../project/steps.js";

export function describeFailure(
  step: Step,
  { reason, excerpt = [], configLog, logPath, buildDirectory }: Failure,
): string {
  const quoted = (lines: string[]) => lines.map((line) => `  | ${line}`);
  return [
    `error: ${labelOf(step)} failed. ${reason}`,
    ...quoted(excerpt),
    ...(configLog ? [`  From ${configLog.path}:`, ...quoted(configLog.excerpt)] : []),
    ...(logPath === undefined ? [] : [`  Log: ${logPath}`]),
    ...(buildDirectory === undefined ? [] : [`  Build directory, kept: ${buildDirectory}`]),
  ].join("\n");
}
