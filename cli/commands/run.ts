import { environmentAt, openRunnable, withPath } from "../environment.js";
import { requireWholeCommand, runInForeground } from "../foreground.js";
import { withResult } from "../held-result.js";
import { resultLink } from "../project.js";
import type { UseOptions } from "../result.js";

export async function run(name: string, command: string[], options: UseOptions): Promise<void> {
  requireWholeCommand(command);
  const subject = await openRunnable(name, options);
  process.exitCode = await withResult(subject, ({ path }) => {
    // Not through the link in `xt-out`, which another build may point elsewhere while the command runs.
    const environment = environmentAt(subject, [path, resultLink(subject.project, subject.goal.name)]);
    return runInForeground(command, { env: { ...process.env, ...withPath(environment) } });
  });
}
