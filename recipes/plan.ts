import type { Derivation } from "../engine/model/recipe.js";
import { bootstrap } from "./bootstrap.js";
import type { Component } from "./catalog/components.js";
import { warningAbout } from "./catalog/standing.js";
import { check } from "./check/check.js";
import { binutilsSource } from "./components/binutils.js";
import { gccSource } from "./components/gcc-configure.js";
import { gdb, gdbSources, gdbserver } from "./components/gdb.js";
import { kernelSource } from "./components/kernel-headers.js";
import { mathSources } from "./components/math.js";
import type { Config } from "./config.js";
import { type Host, isForeign } from "./host.js";
import { manifest } from "./manifest.js";
import { crossParts, foreignParts, helperCompiler, type Parts } from "./parts.js";
import { OptionError, under } from "./problem.js";
import { resolveSpec, type Setting } from "./resolve.js";
import type { Spec } from "./spec.js";
import { toolchain } from "./toolchain.js";
import { targetTool, toolSources } from "./tools/tools.js";
import { requireKnownPins } from "./versions.js";

/** Something that a config names, and `xt realize` links into `xt-out`. */
export interface Product {
  name: string;
  output: Derivation;
  /** Must succeed before the output counts. */
  checks: Derivation[];
  /** Absent for a recipe of the user's. */
  spec?: Spec;
  /** The versions that it uses where the config left the choice to xt. */
  openVersions: Record<string, string>;
  /** What to tell the user before building it. */
  warnings: string[];
}

/** Turns a config into derivations. It reads nothing and runs nothing. */
export function planProducts(config: Config, context: Omit<Setting, "versions">): Product[] {
  const setting = { ...context, versions: config.versions ?? {} };
  const toolchains = Object.entries(config.toolchains ?? {}).map(([name, options]) => {
    try {
      return under(`toolchains.${name}`, () => planToolchain(name, resolveSpec(options, setting), setting));
    } catch (error) {
      // A version that came from the top of the config is blamed there.
      const component = error instanceof OptionError ? /\.versions\.([\w-]+)$/.exec(error.path)?.[1] : undefined;
      const isInherited = component && component in setting.versions && !(component in (options.versions ?? {}));
      throw isInherited ? new OptionError(`versions.${component}`, (error as OptionError).problem) : error;
    }
  });
  const recipes = Object.entries(config.recipes ?? {}).map(([name, output]) => {
    if (Object.hasOwn(config.toolchains ?? {}, name))
      throw new OptionError(`recipes.${name}`, "a toolchain has this name too. Rename one.");
    return { name, output, checks: [], openVersions: {}, warnings: [] };
  });
  return [...toolchains, ...recipes];
}

function planToolchain(name: string, spec: Spec, setting: Setting): Product {
  const cross = crossParts(spec);
  const host = hostOf(spec, cross, setting);
  const stages = spec.config.bootstrap ? bootstrap(spec, cross) : undefined;
  const parts = isForeign(host) ? foreignParts(spec, cross, host) : (stages?.parts ?? cross);
  const sources = sourcesOf(spec);
  const onTarget = { tuple: spec.target, build: spec.build, compiler: helperCompiler(spec, cross) };
  const output = toolchain(spec, parts, [
    cross.sysroot && spec.libc.addOn?.(spec, cross, cross.sysroot),
    spec.config.gdb ? gdb(spec, host, parts.math) : undefined,
    spec.gdbserver ? gdbserver(spec, onTarget) : undefined,
    ...spec.tools.map((tool) => targetTool(spec, tool, onTarget)),
    manifest(spec, sources),
  ]);
  const open = openComponents(spec, sources);
  requireKnownPins(setting.lockedVersions, open);
  return {
    name,
    output,
    checks: [check(spec, host, output), ...(stages ? [stages.comparison] : [])],
    spec,
    openVersions: Object.fromEntries(open.map((component) => [component, spec.usualVersions[component]])),
    warnings: [...sources.keys()].flatMap((component) => warningAbout(component, spec.versions[component])),
  };
}

/** Another host needs a compiler for it: the toolchain's own cross twin where that will do, else a default one. */
function hostOf(spec: Spec, cross: Parts, setting: Setting): Host {
  const host = { tuple: spec.host, build: spec.build, cflags: spec.config.hostCflags };
  if (!isForeign(host)) return host;
  if (spec.host.text === spec.target.text && spec.languages.includes("c++"))
    return { ...host, compiler: helperCompiler(spec, cross) };
  const helper = under("host", () => resolveSpec({ target: spec.host.text }, setting));
  requireKnownPins(setting.lockedVersions, openComponents(helper, sourcesOf(helper)));
  return { ...host, compiler: helperCompiler(helper, crossParts(helper)) };
}

/** Those whose version the config leaves to the lock. */
function openComponents(spec: Spec, sources: ReadonlyMap<Component, Derivation>): Component[] {
  return [...sources.keys()].filter((component) => !spec.askedVersions[component] && !spec.config.sources?.[component]);
}

function sourcesOf(spec: Spec): Map<Component, Derivation> {
  const { libc, config, target } = spec;
  const buildsSysroot = config.sysroot === undefined;
  const sources = {
    gcc: gccSource(spec),
    binutils: binutilsSource(spec),
    ...mathSources(spec),
    ...(buildsSysroot && target.os === "linux" && { linux: kernelSource(spec) }),
    ...(buildsSysroot && libc.source && { [libc.name]: libc.source(spec) }),
    ...(config.gdb ? gdbSources(spec) : spec.gdbserver && { gdb: gdbSources(spec).gdb }),
    ...toolSources(spec),
  };
  return new Map(Object.entries(sources) as [Component, Derivation][]);
}
