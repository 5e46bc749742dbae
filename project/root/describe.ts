import { count } from "../../common/format.js";
import { ROOT_KINDS, type RootKind } from "../../engine/model/root.js";
import { isBuildStep, type Step } from "../../engine/model/step.js";
import { rootKindOf } from "../../engine/root/roots.js";
import { placeOfOption } from "../config/option-place.js";
import type { LoadedProject } from "../project.js";
import { productsOf, type Selection } from "../selection.js";
import { hasToolchain } from "./notices.js";

/** The roots that some steps run in. */
export function rootKindsOf(steps: readonly Step[]): RootKind[] {
  return ROOT_KINDS.filter((kind) => countIn(kind, steps) > 0);
}

/** Which roots a selection is built in. It is undefined for one that has only sources. */
export function describeRoots(project: LoadedProject, { goals, graph: { steps } }: Selection): string | undefined {
  const kinds = rootKindsOf(steps);
  // A plain derivation follows the config's root, and no other part of the choice.
  const followsChoice = hasToolchain(productsOf(goals)) || project.config.root !== undefined;
  const own = followsChoice ? kinds.find((kind) => kind === project.root.own.kind) : undefined;
  const describe = (kind: RootKind) => {
    const name = kind === own ? describeOwnRoot(project) : nameOf(project, kind);
    return kinds.length > 1 ? `for ${count(countIn(kind, steps), "step")}, ${name}` : name;
  };
  return kinds.length > 0 ? kinds.map(describe).join("; ") : undefined;
}

/** Which root xt's own steps use and why, as in "system, because XT_ROOT says so". */
export function describeOwnRoot(project: LoadedProject): string {
  const { own } = project.root;
  const name = nameOf(project, own.kind);
  switch (own.cause) {
    case "asked":
      return `${name}, because ${whoAsks(project)} says so`;
    case "default":
      return `${name}, ${hasLockedRoot(project) ? "as toolchain.lock says" : "which is the default"}`;
    case "lock":
      return `${name}, because toolchain.lock does not choose the pinned root (\`xt update root\` moves it)`;
    case "obstacle":
      return `${name}, because the pinned root cannot work here: ${own.obstacle}`;
  }
}

/** Whether the lock puts xt's own steps in the pinned root. */
export function hasLockedRoot({ lock }: LoadedProject): boolean {
  return Object.values(lock.section("root")).some(({ byRequest }) => !byRequest);
}

/** The setting that chose the root, where one did. */
export function whoAsks({ config, configPath }: LoadedProject): string {
  return config.root ? `\`root\` at ${placeOfOption(configPath, ["root"], config.root)}` : "XT_ROOT";
}

function nameOf({ root }: LoadedProject, kind: RootKind): string {
  return kind === "pinned" ? `pinned (seed ${root.seedName})` : kind;
}

function countIn(kind: RootKind, steps: readonly Step[]): number {
  return steps.filter((step) => isBuildStep(step) && rootKindOf(step.recipe) === kind).length;
}
