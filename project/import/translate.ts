import { OptionError } from "../../common/option-error.js";
import { NAME_PATTERN } from "../../engine/model/recipe.js";
import { CPU_OPTION_NAMES } from "../../recipes/platform/cpu.js";
import type { BuildMachine } from "../../recipes/platform/machine.js";
import { otherSpellings } from "../../recipes/platform/tuple.js";
import type { ToolchainConfig } from "../../recipes/toolchain/options.js";
import type { ToolchainSpec } from "../../recipes/toolchain/spec.js";
import type { NamedToolchain, SharedOptions } from "../config/render.js";
import { tryToolchain } from "../config/trial.js";
import type { Assignment } from "./assignment.js";
import { Draft } from "./draft.js";
import { importDebugInfo, importFeatures, importMinKernel } from "./features.js";
import { importConfigureFlags } from "./flags.js";
import { Ledger } from "./ledger.js";
import { type Leftovers, sortLeftovers } from "./leftovers.js";
import { importPatches } from "./patches.js";
import { importDownloads, importLibcConfig, notePrefix, type PathContext, Paths } from "./paths.js";
import { importTarget, type Target } from "./target.js";
import { importVersions, mainComponents } from "./versions.js";

export interface Translation extends Leftovers {
  /** Absent if the target could not be determined. It is known to be valid only if there are no refusals. */
  result?: NamedToolchain;
  shared: SharedOptions;
  notes: string[];
  refusals: string[];
}

/** Options that may be dropped if xt refuses them, because the toolchain is still usable without them. */
const DISPENSABLE = [
  "sanitizers",
  "tools",
  "gdbserver",
  "defaultPie",
  "minKernel",
  "alias",
  "targetCflags",
  "hostCflags",
  "tune",
] as const;

/** Turns a crosstool-NG config into one of xt's. `release` names the crosstool-NG whose defaults a defconfig means. */
export function translate(
  assignments: readonly Assignment[],
  machine: BuildMachine,
  release?: string,
  context: PathContext = { directory: ".", top: ".", environment: {} },
): Translation {
  const ledger = new Ledger(assignments);
  const draft = new Draft();
  const paths = new Paths(ledger, context);
  const { notes, refusals } = ledger;
  const { shared } = draft;
  const target = importTarget(ledger, draft);
  if (!target) return { shared, notes, refusals, carried: [], lost: [], aboutTheRun: [], needless: [], off: [] };
  importFeatures(ledger, draft, target);
  importDebugInfo(ledger, draft, target);
  importVersions(ledger, draft, target, { release, paths });
  const components = mainComponents(draft, target);
  if (target.libc === "glibc") importMinKernel(ledger, draft);
  if (target.libc === "uclibc") importLibcConfig(draft, paths);
  importConfigureFlags(ledger, draft, target);
  importPatches(ledger, draft, components, paths);
  importDownloads(ledger, draft, paths);
  const spec = refusals.length === 0 ? validateDraft(ledger, draft, target, machine) : undefined;
  // xt gives a native toolchain its sanitizers unasked.
  if (spec?.sanitizers && ledger.takeState("CC_GCC_LIBSANITIZER") === "n")
    draft.set("sanitizers", false, ["CC_GCC_LIBSANITIZER"]);
  if (spec) noteDifferences(ledger, draft, target, spec);
  const name = NAME_PATTERN.test(target.prefix) ? target.prefix : target.tuple.cpu;
  notePrefix(ledger, paths, name);
  const leftovers = sortLeftovers(ledger, draft.allOrigins(), components);
  return { result: { name, toolchain: draft.toolchain }, shared, notes, refusals, ...leftovers };
}

/** Validates the draft. An option that xt rejects is dropped if it is dispensable, and otherwise becomes a refusal. */
function validateDraft(ledger: Ledger, draft: Draft, target: Target, machine: BuildMachine): ToolchainSpec | undefined {
  const { toolchain } = draft;
  const outcome = tryToolchain(toolchain, machine);
  if (!(outcome instanceof OptionError)) return outcome;
  const spared = dispensableOptions(toolchain, target).find((option) => option === outcome.path.split(".")[0]);
  const origins = draft.originsOf(outcome.path).filter((name) => ledger.peek(name) !== undefined);
  if (spared === undefined || toolchain[spared] === undefined) {
    ledger.refuse(origins, `xt refuses \`${outcome.path}\`: ${outcome.problem}`);
    return undefined;
  }
  const reason = `xt refuses \`${spared}\` here: ${outcome.problem.split(/(?<=\.)\s/)[0]}`;
  if (origins.length > 0) ledger.lose(origins, reason);
  else ledger.notes.push(reason);
  delete toolchain[spared];
  return validateDraft(ledger, draft, target, machine);
}

function dispensableOptions({ cpu }: ToolchainConfig, { tuple }: Target): Exclude<keyof ToolchainConfig, "target">[] {
  const { options, name } = tuple.architecture;
  // Older releases let one give both, though an Arm CPU implies its architecture.
  const implied = cpu !== undefined && ["arm", "aarch64"].includes(name) ? (["arch"] as const) : [];
  const ofOrder = name === "xtensa" ? (["endian"] as const) : [];
  return [...DISPENSABLE, ...implied, ...ofOrder, ...CPU_OPTION_NAMES.filter((option) => !(option in options))];
}

function noteDifferences(
  ledger: Ledger,
  { toolchain }: Draft,
  { prefix }: Target,
  { target, cpu }: ToolchainSpec,
): void {
  const added = (["arch", "fpu"] as const).filter(
    (option) => cpu[option] !== undefined && toolchain[option] === undefined,
  );
  if (added.length > 0) {
    const settings = added.map((option) => `${option} ${cpu[option]}`).join(" and ");
    ledger.notes.push(`The file leaves the CPU to GCC. For this tuple, xt sets ${settings}.`);
  }
  if ([target.text, ...otherSpellings(target), toolchain.alias].includes(prefix)) return;
  // An alias keeps crosstool-NG's tool names, so that existing makefiles still work.
  if (toolchain.alias === undefined && NAME_PATTERN.test(prefix)) toolchain.alias = prefix;
  else ledger.notes.push(`The tools' names start with ${target.text}, and not with ${prefix}.`);
}
