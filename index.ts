export { type DerivationOptions, derivation, download, local } from "./engine/model/derivation.js";
export type { Derivation, Download, LocalPath } from "./engine/model/recipe.js";
export { type Script, type ScriptValue, sh } from "./engine/model/script.js";
export type { Component } from "./recipes/catalog/components.js";
export {
  type Config,
  defineConfig,
  type Language,
  type LibcName,
  type SourceOverride,
  type ToolchainConfig,
} from "./recipes/config.js";
