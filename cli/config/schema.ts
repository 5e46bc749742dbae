import * as z from "zod/mini";
import { isFileUrl } from "../../engine/model/derivation.js";
import { type Derivation, isRecipe, NAME_PATTERN, NAME_RULE } from "../../engine/model/recipe.js";
import { COMPONENT_NAMES } from "../../recipes/catalog/components.js";
import { type Config, LANGUAGES, LIBC_NAMES, TARGET_TOOLS } from "../../recipes/config.js";
import { VENDOR_PATTERN } from "../../recipes/tuple.js";
import { remoteSchema } from "./remote-schema.js";

const matching = (pattern: RegExp, remedy: string) => z.string().check(z.regex(pattern, remedy));
const optional = z.optional;
const flag = optional(z.boolean());
const path = matching(/^[^\0\n]+$/, "Give a path.");
const version = matching(/^\d[\w.+~-]*$/, 'Give a version such as "14.2.0".');
/** These pass through `configure` and makefiles, which would take anything else for shell syntax. */
const setting = optional(matching(/^\w[\w.+-]*$/, "Give a name as GCC spells it: letters, digits and _ . + -"));
const compilerFlag = matching(/^[\w.,:=+/@%-]+$/, "Give one flag an item, with no spaces, quotes or shell syntax.");
const url = z.string().check(z.refine(isFileUrl, "Give an http, https or file URL."));

function byComponent<T extends z.ZodMiniType>(value: T) {
  return optional(z.strictObject(Object.fromEntries(COMPONENT_NAMES.map((name) => [name, optional(value)]))));
}

function byName<T extends z.ZodMiniType>(value: T) {
  return optional(z.record(matching(NAME_PATTERN, NAME_RULE), value));
}

const sourceOverride = z.union(
  [
    z.strictObject({ url, sha256: matching(/^[0-9a-f]{64}$/, "Give the 64 lower-case digits that sha256sum prints.") }),
    z.strictObject({ git: path, rev: matching(/^\w[\w./+-]*$/, "Give a commit, a tag or a branch.") }),
    z.strictObject({ path }),
  ],
  "Give { url, sha256 }, { git, rev } or { path }.",
);

const toolchainSchema = z.strictObject({
  target: z.string(),
  host: optional(z.string()),
  languages: optional(z.array(z.enum(LANGUAGES))),
  libc: optional(z.enum(LIBC_NAMES)),
  versions: byComponent(version),
  arch: setting,
  abi: setting,
  cpu: setting,
  tune: setting,
  fpu: setting,
  float: optional(z.enum(["soft", "softfp", "hard"])),
  mode: optional(z.enum(["arm", "thumb"])),
  endian: optional(z.enum(["little", "big"])),
  multilib: optional(z.union([z.boolean(), z.string(), z.array(z.string())], "Give true, a preset's name or a list.")),
  minKernel: optional(matching(/^\d+\.\d+(\.\d+)?$/, 'Give a kernel version such as "4.19".')),
  libcConfig: optional(path),
  sysroot: optional(path),
  bootstrap: flag,
  sanitizers: flag,
  gdb: flag,
  gdbserver: flag,
  tools: optional(z.array(z.enum(TARGET_TOOLS))),
  vendor: optional(matching(VENDOR_PATTERN, "Use letters, digits, _ and . only: a dash would split the tuple.")),
  alias: optional(matching(NAME_PATTERN, NAME_RULE)),
  patches: byComponent(z.array(path)),
  sources: byComponent(sourceOverride),
  configureFlags: byComponent(z.array(matching(/^[^\0\n]+$/, "Give one flag an item."))),
  targetCflags: optional(z.array(compilerFlag)),
  hostCflags: optional(z.array(compilerFlag)),
  defaultPie: flag,
  defaultStackProtector: flag,
  debugInfo: flag,
});

const isDerivation = (value: unknown) => isRecipe(value) && value.kind === "derivation";

export const configSchema = z.strictObject({
  versions: byComponent(version),
  toolchains: byName(toolchainSchema),
  recipes: byName(z.custom<Derivation>(isDerivation, "Give what derivation({ name, script }) returns.")),
  tarballs: optional(z.array(path)),
  mirrors: optional(z.array(url)),
  remote: optional(remoteSchema),
}) satisfies z.ZodMiniType<Config>;
