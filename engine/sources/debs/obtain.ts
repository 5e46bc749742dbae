import { createHash } from "node:crypto";
import { constants, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { XtError } from "../../../common/errors.js";
import { allOrFirstError } from "../../../common/promises.js";
import type { StoredTree } from "../../../store/session.js";
import type { Keyed } from "../../model/key.js";
import type { AptPackages } from "../../model/recipe.js";
import type { Step } from "../../model/step.js";
import type { Downloader } from "../download.js";
import type { LockedDeb } from "../lockfile.js";
import type { SourceSettings } from "../settings.js";
import { keyOfPackages, labelOfPackages, listPackages } from "./pin.js";
import { resolvePackages } from "./resolve.js";

/** Gets the packages that the lock pins. Where it pins none, they are chosen, and pinned once all have arrived. */
export async function obtainPackages(
  step: Step<AptPackages>,
  settings: SourceSettings,
  downloader: Downloader,
): Promise<StoredTree & Keyed> {
  const { recipe } = step;
  const { context } = downloader;
  const { session } = context;
  const label = labelOfPackages(recipe);
  const wanted = settings.lock.section("sysroots")[label] ?? (await resolvePackages(recipe, settings, context));
  const directory = session.scratch();
  const get = async ([name, deb]: [string, LockedDeb]): Promise<[string, LockedDeb]> => {
    const url = recipe.archives[deb.archive ?? 0]?.own?.url;
    const path = await downloader.firstOf(step, downloader.attempts.toGetDeb(deb, url, wanted.snapshot), {
      title: `${name} ${deb.version}`,
      remedy: () => remedyFor(deb, settings),
    });
    const file = join(directory, `${name}.deb`);
    copyFileSync(join(path.directory, "archive"), file, constants.COPYFILE_FICLONE);
    return [
      name,
      url === undefined ? { ...deb, sha1: createHash("sha1").update(readFileSync(file)).digest("hex") } : deb,
    ];
  };
  const packages = await allOrFirstError(Object.entries(wanted.packages).map(get));
  const locked = { ...wanted, packages: Object.fromEntries(packages) };
  settings.lock.pin("sysroots", { [label]: locked });
  if (listPackages(settings.lock.section("sysroots")[label] ?? locked) !== listPackages(locked))
    throw new XtError("Another xt has pinned other packages for this sysroot meanwhile. Run the command again.");
  writeFileSync(join(directory, "packages.tsv"), listPackages(locked));
  return { ...(await session.add(directory)), ...keyOfPackages(locked) };
}

function remedyFor({ path }: LockedDeb, { offline, debian }: SourceSettings): string {
  return [
    offline && "--offline forbids downloading it: run `xt fetch` while online.",
    !offline && !debian.mayAskPublicServers && "XT_SOURCES=debian adds Debian's archive and snapshot services.",
    `You can put ${basename(path)} in a directory that XT_TARBALLS names, or take today's packages with \`xt update sysroot\`.`,
  ]
    .filter(Boolean)
    .join("\n");
}
