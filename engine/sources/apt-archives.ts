import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unlessMissing, XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import { type AptSource, parseDeb822Sources, parseSourceList } from "./apt-formats.js";

const DEBIAN_SUITES = "oldoldstable oldstable stable testing unstable sid bullseye bookworm trixie forky duke".split(
  " ",
);

/**
 * The machine's APT entries for the distribution's main archive, without security, updates or third-party repositories.
 */
export async function distributionArchives(system: System): Promise<AptSource[]> {
  const aptConfig = system.find("apt-config");
  if (aptConfig === undefined) throw new XtError("this machine has no APT");
  const { stdout } = await system.runAsUser(aptConfig, [
    "shell",
    "LIST",
    "Dir::Etc::sourcelist/f",
    "PARTS",
    "Dir::Etc::sourceparts/d",
  ]);
  const setting = (name: string) => new RegExp(`^${name}='(.*)'$`, "m").exec(stdout)?.[1] ?? "/nonexistent";
  const read = (path: string) => unlessMissing(() => readFileSync(path, "utf8")) ?? "";
  const parts = (unlessMissing(() => readdirSync(setting("PARTS"))) ?? [])
    .sort()
    .map((name) => join(setting("PARTS"), name));
  const sources = [
    ...[setting("LIST"), ...parts.filter((path) => path.endsWith(".list"))].flatMap((path) =>
      parseSourceList(read(path)),
    ),
    ...parts.filter((path) => path.endsWith(".sources")).flatMap((path) => parseDeb822Sources(read(path))),
  ].filter(({ components }) => components.includes("main"));
  const codename = /^VERSION_CODENAME="?(\w+)/m.exec(read("/etc/os-release"))?.[1];
  // Third-party repositories often call their suite "stable" too, so prefer entries that name a release.
  const named = sources.filter(
    ({ suite }) => suite === codename || (DEBIAN_SUITES.includes(suite) && suite !== "stable"),
  );
  const archives = named.length > 0 ? named : sources.filter(({ suite }) => suite === "stable");
  if (archives.length === 0) throw new XtError("this machine's APT sources name no Debian archive");
  return archives.map((archive) => ({
    ...archive,
    components: archive.components.filter((name) => /^(main|universe)$/.test(name)),
  }));
}
