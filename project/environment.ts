import { delimiter, join } from "node:path";
import { UsageError } from "../common/errors.js";
import { toolchainVariables } from "../recipes/toolchain/integration.js";
import { withResult } from "./copies/held-result.js";
import type { BuildOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { resultLink } from "./project.js";
import { readyResult } from "./ready.js";
import type { Goal } from "./selection.js";
import { selectOne, specOf } from "./selection.js";
import type { Settings } from "./settings.js";
/** What a shell needs in order to use a result. */
export interface Environment {
  /** Goes at the front of PATH. */
  bin: string;
  variables: Record<string, string>;
}

/** Builds a result if it must. The paths go through its link in `xt-out`, so that they outlast a rebuild. */
export async function environmentOf(project: LoadedProject, name: string, options: BuildOptions): Promise<Environment> {
  const goal = selectRunnable(project, name);
  const { path } = await readyResult(project, goal, options);
  return environmentAt(goal, [resultLink(project, name), path]);
}

/** The same for one command. The paths go to the store, since another build may point the link elsewhere meanwhile. */
export function withEnvironment<T>(
  project: LoadedProject,
  name: string,
  options: BuildOptions,
  use: (environment: Environment) => Promise<T>,
): Promise<T> {
  const goal = selectRunnable(project, name);
  return withResult(project, goal, options, ({ path }) => use(environmentAt(goal, [path, resultLink(project, name)])));
}

/** The variables with PATH among them, for a process that no shell starts. */
export function withPath({ bin, variables }: Environment, { env }: Settings): Record<string, string> {
  return { PATH: [bin, env.PATH || "/usr/bin:/bin"].join(delimiter), ...variables };
}

/** Refuses a toolchain whose programs cannot run here. */
function selectRunnable(project: LoadedProject, name: string): Goal {
  const goal = selectOne(project, name);
  const spec = specOf(goal);
  if (!spec || (spec.host.os === spec.build.os && spec.host.cpu === spec.build.cpu)) return goal;
  throw new UsageError(
    `${name} runs on ${spec.host.text}, and this machine is ${spec.build.text}. Take it there with \`xt export ${name}\`.`,
  );
}

/** The paths go through the first of `places`, which all lead to the result, that PATH can hold. */
function environmentAt(goal: Goal, places: readonly string[]): Environment {
  const spec = specOf(goal);
  const root = places.find((place) => !place.includes(delimiter));
  if (root === undefined)
    throw new UsageError(`PATH cannot hold ${places.join(" or ")}, for the colon. Move XT_STORE.`);
  return { bin: join(root, "bin"), variables: { XT_TOOLCHAIN: root, ...(spec && toolchainVariables(spec, root)) } };
}
