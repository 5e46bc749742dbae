import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** Bundles the command once for a test run. It lies under node_modules, where it finds jiti. */
export default function setup({ provide }) {
  mkdirSync("node_modules/.cache", { recursive: true });
  const directory = mkdtempSync(resolve("node_modules/.cache/xt-"));
  writeFileSync(join(directory, "package.json"), '{ "type": "module" }');
  execFileSync(process.execPath, ["scripts/bundle.js", directory], { stdio: "inherit" });
  provide("xt", join(directory, "xt.cjs"));
  return () => rmSync(directory, { recursive: true });
}
