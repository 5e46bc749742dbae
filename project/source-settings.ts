import { resolve } from "node:path";
import { withPublicAddresses } from "../common/addresses.js";
import { UsageError } from "../common/errors.js";
import type { SourceSettings } from "../engine/sources/settings.js";
import { NETWORK_VARIABLES } from "../engine/sources/settings.js";
import type { Settings } from "./settings.js";

type EnvironmentSettings = Omit<SourceSettings, "baseDirectory" | "lock" | "offline">;

/** Reads the variables that say where sources come from. */
export function sourceSettingsOf({ env, cwd }: Pick<Settings, "env" | "cwd">): EnvironmentSettings {
  const sources = env.XT_SOURCES?.toLowerCase().match(/[^\s,]+/g) ?? ["upstream", "debian"];
  if (!sources.every((word) => ["upstream", "apt", "debian"].includes(word))) {
    throw new UsageError(
      `XT_SOURCES is ${JSON.stringify(withPublicAddresses(env.XT_SOURCES ?? ""))}. ` +
        "Set it to apt, debian or upstream, or unset it for all. A mirror's address goes in XT_MIRRORS.",
    );
  }
  const stallSeconds = Number(env.XT_STALL_SECONDS || 30);
  if (!(stallSeconds > 0)) throw new UsageError("XT_STALL_SECONDS must be a number of seconds above zero.");
  if (env.XT_TARBALLS?.includes("://")) {
    throw new UsageError("XT_TARBALLS takes directories, separated by colons. Put URLs in XT_MIRRORS.");
  }
  const snapshots = addresses({ env, cwd }, "XT_DEBIAN_SNAPSHOT");
  if (!snapshots.every(isHttpUrl)) throw new UsageError("XT_DEBIAN_SNAPSHOT must be an http or https URL.");
  return {
    origins: [...new Set(sources.map((word) => (word === "upstream" ? word : "apt")))],
    stallSeconds,
    home: env.HOME,
    tarballs: (env.XT_TARBALLS?.match(/[^:]+/g) ?? []).flatMap((path) => alsoFromHere(path, cwd)),
    mirrors: addresses({ env, cwd }, "XT_MIRRORS"),
    debian: {
      mayAskPublicServers: sources.some((word) => word !== "apt"),
      mirrors: addresses({ env, cwd }, "XT_DEBIAN_MIRROR"),
      snapshots,
    },
    network: Object.fromEntries(NETWORK_VARIABLES.map((name) => [name, env[name]])),
  };
}

/** The error for an invalid entry does not quote it, because it may hold a password. */
function addresses({ env, cwd }: Pick<Settings, "env" | "cwd">, variable: string): string[] {
  const entries = (env[variable] ?? "").split(/,?\s+|,(?=(?:https?|file):\/\/)/).filter(Boolean);
  const wrong = entries.findIndex((entry) => !isHttpUrl(entry) && !/^(file:.|\/|(~|\.\.?)(\/|$))/i.test(entry));
  if (wrong < 0) return entries.flatMap((entry) => (entry.startsWith(".") ? alsoFromHere(entry, cwd) : [entry]));
  throw new UsageError(
    `Entry ${wrong + 1} of ${variable} is no address that xt can use. Give http, https or file URLs, or directories ` +
      "that start with /, ./ or ~/, separated by spaces. Percent-encode any / ? # or space in a password.",
  );
}

function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** A relative path in a variable may start from the config's directory or from the current one, so both are tried. */
function alsoFromHere(path: string, cwd: string): string[] {
  return /^[/~]/.test(path) ? [path] : [path, resolve(cwd, path)];
}
