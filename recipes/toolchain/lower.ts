import { withOptionPath } from "../../common/option-error.js";
import { atLeast } from "../../common/versions.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { gdb, gdbserver } from "../packages/gdb.js";
import { advisoryWarning } from "../std/advisory.js";
import { type Compiler, rootCompiler } from "../std/compiler.js";
import { PackageBuilder } from "../std/package/builder.js";
import type { BuiltPackage } from "../std/package/set.js";
import { warningAbout } from "../std/standing.js";
import { finishedToolchain } from "./assemble.js";
import { bootstrap, onOwnLibc } from "./bootstrap.js";
import { check } from "./check/check.js";
import {
  type Ingredient,
  ingredientOf,
  ingredientsOf,
  ingredientsToBuild,
  type UsedComponent,
  usedBy,
} from "./contents.js";
import { manifest } from "./manifest.js";
import type { ToolchainConfig } from "./options.js";
import { otherLibc } from "./other-libc.js";
import { librariesTree, ToolchainPackages } from "./packages.js";
import { crossParts, finishedCompiler, foreignParts, libstdcxxBuilds, type Parts } from "./parts.js";
import { profileGuided } from "./profile-guided.js";
import { resolveSpec, type ToolchainContext } from "./resolve.js";
import { settle } from "./settle.js";
import type { ToolchainSpec } from "./spec.js";
import { prebuiltVersions } from "./sysroots/prebuilt.js";
import { warningsOf } from "./warnings.js";

/** A toolchain as derivations, with what else a project must know of it. */
export interface LoweredToolchain {
  spec: ToolchainSpec;
  output: Derivation;
  /** Steps that must succeed before the output is used. */
  checks: Derivation[];
  /** Whether its steps run in the pinned root. */
  isPinned: boolean;
  /** The components of this toolchain and of the helper toolchain for its host. One may be listed for both. */
  components: UsedComponent[];
  /** What to tell the user before building it. */
  warnings: string[];
  packages: ToolchainPackages;
  /** The same toolchain as the builder of some packages: with their components, warnings and tests as well. */
  asBuilderOf(packages: readonly BuiltPackage[]): LoweredToolchain;
}

export function lowerToolchain(options: ToolchainConfig, context: ToolchainContext): LoweredToolchain {
  const { machine, lockedVersions } = context;
  const spec = resolveSpec(options, context);
  const cross = crossParts(spec);
  const { host, helper } = hostOf(spec, cross, context);
  const stages = options.bootstrap
    ? bootstrap(spec, cross)
    : options.profileGuided
      ? profileGuided(spec, cross)
      : undefined;
  const parts = spec.host.text === spec.build.text ? (stages?.parts ?? cross) : foreignParts(spec, cross, host);
  const packages = new ToolchainPackages(spec, cross, machine);
  const libraries = packages.libraries();
  const ingredients = ingredientsOf(spec);
  const toolchain = finishedToolchain(spec, parts, {
    trees: [
      ...libstdcxxBuilds(spec, cross),
      ...spec.otherLibcs.map((libc) => otherLibc(spec, libc, cross)),
      spec.gdb && gdb(spec, host, spec.gdb),
      manifest(spec, [...ingredients, ...libraries.map(ingredientOf)]),
    ],
    libraries: libraries.length > 0 ? librariesTree(spec, libraries) : undefined,
    tools: targetTools(spec, cross),
  });
  const steps = [toolchain, check(spec, host, toolchain, machine), ...(stages ? [stages.comparison] : [])];
  const prepare = options.bootstrap ? onOwnLibc(spec, cross) : undefined;
  const [output = toolchain, ...checks] = settle(steps, machine, { prepare, isSettled: packages.isSettled });
  const alone: LoweredToolchain = {
    spec,
    output,
    checks,
    isPinned: machine.pinned !== undefined,
    components: [
      ...usedBy(spec, ingredients, lockedVersions),
      ...(helper ? usedBy(helper, ingredientsOf(helper), lockedVersions) : []),
    ],
    warnings: [
      ...warningsAbout(spec, ingredients),
      ...warningsOf(
        spec,
        ingredients.map(({ tree }) => tree.name),
      ),
    ],
    packages,
    asBuilderOf(built) {
      const more = ingredientsToBuild(built);
      const tests = built.flatMap((it) => [...it.dependencies, it]).flatMap((it) => it.tests ?? []);
      return {
        ...this,
        checks: [...new Set([...this.checks, ...tests])],
        components: [...this.components, ...usedBy(spec, more, lockedVersions)],
        warnings: [...new Set([...this.warnings, ...warningsAbout(spec, more)])],
      };
    },
  };
  return alone.asBuilderOf(libraries);
}

const OLDEST_HOST_GLIBC = "2.28";

/**
 * A foreign host needs a compiler of its own. If the host is the target, the toolchain's cross compiler may serve.
 * Otherwise a helper toolchain is built. It has an old, prebuilt glibc only in the pinned root, since a project on the
 * system's may have no way to conda-forge.
 */
function hostOf(
  spec: ToolchainSpec,
  cross: Parts,
  context: ToolchainContext,
): { host: Compiler; helper?: ToolchainSpec } {
  const { hostCflags } = spec.options;
  if (spec.host.text === spec.build.text) return { host: rootCompiler(spec.build, hostCflags) };
  const glibc = context.machine.pinned && prebuiltVersions(spec.host).findLast((it) => atLeast(OLDEST_HOST_GLIBC, it));
  const isOldEnough = !glibc || atLeast(OLDEST_HOST_GLIBC, spec.libc.facts?.(spec).glibc ?? "0");
  if (spec.host.text === spec.target.text && spec.languages.includes("c++") && isOldEnough)
    return { host: finishedCompiler(spec, cross, hostCflags) };
  const portable = glibc && { sysroot: { glibc }, staticRuntime: true };
  const helper = withOptionPath("host", () => resolveSpec({ target: spec.host.text, ...portable }, context));
  return { host: finishedCompiler(helper, crossParts(helper), hostCflags), helper };
}

function targetTools(spec: ToolchainSpec, cross: Parts): Derivation[] {
  const wanted = [...(spec.gdbserver ? [gdbserver] : []), ...spec.tools.map((tool) => tool.package)];
  if (wanted.length === 0) return [];
  const compiler = { ...finishedCompiler(spec, cross), isCross: true };
  const builder = new PackageBuilder({ compiler, choices: spec, role: "tool" });
  return wanted.map((tool) => builder.build(tool).output);
}

function warningsAbout({ target }: ToolchainSpec, ingredients: readonly Ingredient[]): string[] {
  return ingredients.flatMap(({ component, tree: { version, fixes } }) =>
    component ? [...warningAbout(component, version), ...advisoryWarning(component, version, target, fixes)] : [],
  );
}
