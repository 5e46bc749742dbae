import { environmentOf, withPath } from "../environment.js";
import { requireWholeCommand, runInForeground } from "../foreground.js";
import type { UseOptions } from "../result.js";

export async function run(name: string, command: string[], options: UseOptions): Promise<void> {
  requireWholeCommand(command);
  const environment = await environmentOf(name, options);
  process.exitCode = await runInForeground(command, { env: { ...process.env, ...withPath(environment) } });
}
