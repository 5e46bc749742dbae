import { table } from "../../common/format.js";
import { findSamples } from "../../recipes/samples.js";
import { renderConfig } from "../config/render.js";
import { print, printJson } from "../views/output.js";

export function samples(name: string | undefined, { json }: { json?: boolean }): void {
  const found = findSamples(name ?? "all");
  if (json) printJson(found);
  else if (name === undefined) print(table(found.map((sample) => [sample.name, sample.summary])));
  else print(renderConfig(found));
}
