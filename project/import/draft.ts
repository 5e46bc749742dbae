import { type ComponentName, componentNamed } from "../../recipes/toolchain/components.js";
import type { ToolchainConfig } from "../../recipes/toolchain/options.js";
import type { SharedOptions } from "../config/render.js";

type PerComponent = "versions" | "sources" | "patches" | "configureFlags";
type ValueFor<Option extends PerComponent> = NonNullable<ToolchainConfig[Option]>[ComponentName];

/** A toolchain's config under construction. It remembers which crosstool-NG options each of its options came from. */
export class Draft {
  readonly toolchain: ToolchainConfig = { target: "" };
  /** The options that stand beside `toolchains` in the config. */
  readonly shared: SharedOptions = {};
  private readonly origins = new Map<string, readonly string[]>();

  set<Option extends keyof ToolchainConfig>(
    option: Option,
    value: ToolchainConfig[Option],
    from: readonly string[],
  ): void {
    if (value === undefined) return;
    this.toolchain[option] = value;
    this.origins.set(option, from);
  }

  setFor<Option extends PerComponent>(
    option: Option,
    component: ComponentName,
    value: ValueFor<Option>,
    from: readonly string[],
  ): void {
    this.toolchain[option] = { ...this.toolchain[option], [component]: value };
    this.origins.set(`${option}.${component}`, from);
  }

  /** The version that the config names for a component, or else xt's default. */
  versionOf(component: ComponentName): string {
    return this.toolchain.versions?.[component] ?? componentNamed(component).defaultVersion;
  }

  addFlags(component: ComponentName, flags: readonly string[], from: readonly string[]): void {
    if (flags.length === 0) return;
    const all = [...(this.toolchain.configureFlags?.[component] ?? []), ...flags];
    this.setFor("configureFlags", component, all, [...this.originsOf(`configureFlags.${component}`), ...from]);
  }

  share(option: keyof SharedOptions, value: string, from: readonly string[]): void {
    this.shared[option] = [value];
    this.origins.set(option, from);
  }

  /** The crosstool-NG options behind all that the config still holds. */
  allOrigins(): Set<string> {
    const held = { ...this.toolchain, ...this.shared };
    return new Set([...this.origins].flatMap(([path, from]) => (path.replace(/\..*/, "") in held ? from : [])));
  }

  /** For an option's path, such as "versions.gcc" or "targetCflags.2". */
  originsOf(path: string): readonly string[] {
    return this.origins.get(path.replace(/\.\d+$/, "")) ?? this.origins.get(path.split(".", 2).join(".")) ?? [];
  }
}
