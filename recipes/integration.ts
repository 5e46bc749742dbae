import type { TextFile } from "./shell.js";
import type { Spec } from "./spec.js";

/** The files with which build systems use a toolchain, by their path in it. */
export function integrationFiles(_spec: Spec): Record<string, TextFile> {
  return {};
}
