import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/import-source.js";

/** Builds a config that holds steps of xt's own, with the bundle in `dist`. Gives the results by name. */
export function realizeIn(project, config, ...flags) {
  writeFileSync(join(project, "toolchain.config.ts"), `export default ${JSON.stringify(config)};`);
  const options = { cwd: project, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  const output = execFileSync(process.execPath, [join(ROOT, "dist/xt.js"), "realize", "--json", ...flags], options);
  return JSON.parse(output).results;
}
