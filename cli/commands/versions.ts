import type { Command } from "commander";
import { table } from "../../common/format.js";
import { wrap } from "../../common/wrap.js";
import type { ComponentVersions } from "../../project/catalog.js";
import { action, define } from "../define.js";
import { print, printJson } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "versions [component]", "list the releases that the catalog knows", [
    ["xt versions", "every component"],
    ["xt versions gcc", "one, with where each release can be had"],
  ])
    .option("--json", "print them as one JSON document")
    .action(action(versions));
}

async function versions(name: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const components = (await import("../../project/catalog.js")).catalogOf(name);
  if (json) return printJson(Object.fromEntries(components.map((it) => [it.name, it.releases])));
  if (name !== undefined) return print(components.map(({ releases }) => inDetail(releases)).join("\n"));
  const width = Math.max(...components.map((it) => it.name.length)) + 2;
  const rows = components.map(({ name: component, releases, brief }) =>
    wrap(
      component.padEnd(width),
      brief.map((version) => version + (version === releases.default ? "*" : "")),
    ),
  );
  print(`${rows.join("\n")}\n\n* is the default. A Linux series stands for its latest release.`);
}

function inDetail(releases: ComponentVersions): string {
  const marks = (version: string, ...lists: Exclude<keyof ComponentVersions, "default">[]) =>
    lists.filter((list) => releases[list].includes(version)).join(", ");
  return table(
    releases.versions.map((version) => [
      version,
      marks(version, "upstream", "apt"),
      version === releases.default ? "default" : marks(version, "obsolete", "experimental"),
    ]),
  );
}
