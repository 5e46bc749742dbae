import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, join, resolve } from "node:path";
import { publicAddress } from "../../../common/addresses.js";
import { errorCode, XtError } from "../../../common/errors.js";
import { compareText, decodeText } from "../../../common/text.js";
import type { Sha256 } from "../../../store/digest.js";
import type { AptArchive, AptPackages } from "../../model/recipe.js";
import { distributionArchives } from "../apt-archives.js";
import { parseStanzas } from "../apt-formats.js";
import { runApt } from "../apt-run.js";
import { DEBIAN_MIRRORS } from "../debian.js";
import type { LockedDeb, LockedSysroot } from "../lockfile.js";
import { placeOf } from "../places.js";
import type { FetchContext, SourceSettings } from "../settings.js";

const KEY_IN_TEXT = "-----BEGIN PGP";
/** The second has the keys of releases that have ended. */
const DEBIAN_KEYRINGS = ["keyring", "removed-keys"].map((name) => `/usr/share/keyrings/debian-archive-${name}.gpg`);
const DAY_MILLISECONDS = 24 * 3600 * 1000;

/** An archive as a line of sources.list has it. */
interface Entry extends Pick<AptArchive, "suite" | "components"> {
  uri: string;
  options: readonly string[];
}

/** The index was read, so another mirror would say the same. */
class Unsatisfiable extends XtError {}

/** Has the machine's APT check the archives' signatures and choose the packages. It changes nothing on the system. */
export async function resolvePackages(
  recipe: AptPackages,
  settings: SourceSettings,
  context: FetchContext,
): Promise<LockedSysroot> {
  const { system } = context.session.store;
  const title = `${recipe.archives[0]?.suite} for ${recipe.architecture}`;
  const refuse = (...reasons: string[]) =>
    new XtError([`Could not choose the packages of ${title}.`, ...reasons].join("\n"));
  if (settings.offline) throw refuse("--offline forbids reading its index: run `xt fetch` while online.");
  if (system.find("apt-get") === undefined)
    throw refuse("That needs APT. Install it, or run `xt fetch` once on a machine that has it, and commit the lock.");
  // APT checks signatures as a user of its own, who must be able to read the keys.
  const keys = mkdtempSync(join(system.settings.temporaryDirectory, "xt-keys-"));
  chmodSync(keys, 0o755);
  try {
    const choices = await Promise.all(
      recipe.archives.map((it, index) => entriesFor(it, join(keys, `${index}`), settings, context)),
    );
    const [mirrors = [], ...others] = choices;
    const failures: string[] = [];
    for (const mirror of mirrors) {
      try {
        return await resolveWith(recipe, [mirror, ...others.flat()], settings, context);
      } catch (error) {
        if (error instanceof Unsatisfiable) throw refuse(error.message);
        if (!(error instanceof XtError)) throw error;
        failures.push(`  ${publicAddress(mirror.uri)}: ${error.message}`);
      }
    }
    throw refuse(
      ...failures,
      "Check each archive's address, suite and key. Debian's own needs the package debian-archive-keyring, and " +
        "XT_DEBIAN_MIRROR names another mirror of it.",
    );
  } finally {
    rmSync(keys, { recursive: true, force: true });
  }
}

/** The places to try for an archive, in order. */
async function entriesFor(
  { own, ...archive }: AptArchive,
  keyPath: string,
  settings: SourceSettings,
  { session }: FetchContext,
): Promise<Entry[]> {
  const at = (address: string, options: readonly string[]): Entry => {
    const place = placeOf(address, settings);
    return {
      ...archive,
      uri: (typeof place === "string" ? `file:${encodeURI(place)}` : address).replace(/\/+$/, ""),
      options,
    };
  };
  if (own) return [at(own.url, [`signed-by=${encodeURI(copyKey(resolve(settings.baseDirectory, own.key), keyPath))}`])];
  const keyrings = DEBIAN_KEYRINGS.filter((path) => existsSync(path));
  const signed = keyrings.length > 0 ? [`signed-by=${keyrings.join()}`] : [];
  const machines = await distributionArchives(session.store.system).catch(() => []);
  const { mirrors, mayAskPublicServers } = settings.debian;
  return [
    ...mirrors.map((address) => at(address, signed)),
    ...machines.map(({ uri, options }) => ({ ...archive, uri: uri.replace(/\/+$/, ""), options })),
    ...(mirrors.length === 0 && mayAskPublicServers ? DEBIAN_MIRRORS : []).map((address) => at(address, signed)),
  ];
}

function readKey(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new XtError(`Could not read the archive's key ${path} (${errorCode(error)}). Name a file that holds it.`);
  }
}

/** APT tells a key's format by its file's name, and reads a key in text only if nothing trails its lines. */
function copyKey(from: string, to: string): string {
  const key = readKey(from);
  const isText = key.includes(KEY_IN_TEXT) || key.includes(KEY_IN_TEXT, 0, "utf16le");
  const path = `${to}.${isText ? "asc" : "gpg"}`;
  writeFileSync(path, isText ? decodeText(key, from).replace(/[^\S\n]+$/gm, "") : key);
  chmodSync(path, 0o644);
  return path;
}

async function resolveWith(
  { architecture, packages }: AptPackages,
  entries: readonly Entry[],
  { stallSeconds }: SourceSettings,
  context: FetchContext,
): Promise<LockedSysroot> {
  const directory = context.session.scratch();
  for (const name of ["lists/partial", "archives/partial", "empty"])
    mkdirSync(join(directory, name), { recursive: true });
  const lineOf = ({ uri, suite, components, options }: Entry) =>
    `deb [${[`arch=${architecture}`, ...options].join(" ")}] ${uri} ${suite} ${components.join(" ")}\n`;
  const how = { state: { directory, secretEntry: entries.map(lineOf).join("") }, context, stallSeconds };
  const settings = [
    ...["APT::Architecture", "APT::Architectures"].map((name) => `${name}=${architecture}`),
    `Dir::Cache::archives=${directory}/archives`,
    `Dir::State::extended_states=${directory}/extended_states`,
    // None of the machine's own wishes about versions apply.
    "Dir::Etc::preferences=/dev/null",
    `Dir::Etc::preferencesparts=${directory}/empty`,
    ...["APT::Default-Release=", "APT::Install-Recommends=false", "APT::Install-Suggests=false"],
    ...["Acquire::Languages=none", "Acquire::ForceHash=SHA256", "APT::Update::Error-Mode=any"],
    ...["APT::Cmd::Pattern-Only=true", "Debug::NoLocking=true"],
  ].flatMap((setting) => ["-o", setting]);
  const lists = join(directory, "lists");
  await runApt("apt-get", [...settings, "update"], { ...how, writesTo: lists });
  if (!readdirSync(lists).some((name) => name.includes(`_binary-${architecture}_`)))
    throw new XtError(`its ${entries[0]?.suite} has no ${architecture}`);
  const listing = await runApt(
    "apt-get",
    [...settings, "install", "--yes", "--print-uris", "--", ...packages],
    how,
  ).catch((error: unknown) => {
    if (!(error instanceof XtError)) throw error;
    throw new Unsatisfiable(
      `APT says: ${error.message}\nCheck the names in \`packages\`, and the archives' components.`,
    );
  });
  return { snapshot: snapshotTime(lists, entries[0]?.suite ?? ""), packages: readListing(listing, entries) };
}

/** Reads lines such as `'URI' NAME_VERSION_ARCHITECTURE.deb SIZE SHA256:HASH`. */
function readListing(listing: string, entries: readonly Entry[]): Record<string, LockedDeb> {
  // APT leaves a login out of the address that it prints.
  const plain = (uri: string) => decodeURIComponent(uri.replace(/^(\w+):\/*([^/@]*@)?/, "$1:"));
  const rows = [...listing.matchAll(/^'(\S+)' ([^_\s]+)_([^_\s]+)_\S+ \d+ ?(\S*)$/gm)].map(
    ([, uri = "", name = "", version = "", hash = ""]) => {
      const roots = entries.map((entry) => `${plain(entry.uri)}/`);
      const [root] = roots.filter((it) => plain(uri).startsWith(it)).sort((a, b) => b.length - a.length);
      if (root === undefined || !hash.startsWith("SHA256:"))
        throw new XtError(`APT gave no usable place for ${basename(uri)}`);
      const [path, archive] = [plain(uri).slice(root.length), roots.indexOf(root)];
      const deb = {
        version: decodeURIComponent(version),
        path,
        sha256: hash.slice(7) as Sha256,
        ...(archive > 0 && { archive }),
      };
      return [name, deb] as const;
    },
  );
  return Object.fromEntries(rows.sort(([a], [b]) => compareText(a, b)));
}

/** The service takes its copy some hours after the index is written. */
function snapshotTime(lists: string, suite: string): string | undefined {
  const file = readdirSync(lists).find((name) => new RegExp(`_dists_${suite}_(In)?Release$`).test(name));
  const stanzas = file === undefined ? [] : parseStanzas(readFileSync(join(lists, file), "utf8"));
  const time = Date.parse(stanzas.find((stanza) => stanza.has("date"))?.get("date") ?? "");
  return Number.isNaN(time) ? undefined : new Date(time + DAY_MILLISECONDS).toISOString().replace(/[-:]|\.\d+/g, "");
}
