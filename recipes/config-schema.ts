import * as z from "zod/mini";
import { anyPath, listOf, type Option, objectOf, option, schemaOf } from "../common/option.js";
import { type Derivation, isRecipe } from "../engine/model/recipe.js";
import type { Config } from "./config.js";
import { remoteSchema } from "./remote-schema.js";
import { fileUrl, toolchainOption, validName, versionsOption } from "./toolchain/options.js";

const isDerivation = (value: unknown) => isRecipe(value) && value.kind === "derivation";

function byName<Value>(value: Option<Value>): Option<Readonly<Record<string, Value>>> {
  return option(z.record(schemaOf(validName), schemaOf(value)));
}

/** Apart from `Config`, so that a config's own import of xt does not load every recipe. */
export const configOption: Option<Config> = objectOf({
  versions: versionsOption,
  toolchains: byName(toolchainOption),
  recipes: byName(option(z.custom<Derivation>(isDerivation, "Give what derivation({ name, script }) returns."))),
  tarballs: listOf(anyPath),
  mirrors: listOf(fileUrl),
  remote: option(remoteSchema),
} satisfies Record<keyof Config, unknown>);
