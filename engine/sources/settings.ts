import { resolve } from "node:path";
import { withPublicAddresses } from "../../common/addresses.js";
import { UsageError } from "../../common/errors.js";
import type { Session } from "../../store/session.js";
import type { Emit } from "../run/events.js";
import type { Lockfile } from "./lockfile.js";

export type Origin = "upstream" | "apt";

const NETWORK_VARIABLES = [
  ...(["http_proxy", "https_proxy", "all_proxy", "no_proxy"] as const),
  ...(["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"] as const),
  ...(["CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS"] as const),
];

/** The variables that choose proxies and certificate authorities. */
export type NetworkVariables = { readonly [Name in (typeof NETWORK_VARIABLES)[number]]?: string | undefined };

export interface DebianSettings {
  /** Whether Debian's own servers may be asked, and not only the machine's mirror. */
  mayAskPublicServers: boolean;
  /** Archives that the user named in place of Debian's. */
  mirrors: readonly string[];
  /** A snapshot service that the user named in place of Debian's. */
  snapshots: readonly string[];
}

export interface SourceSettings {
  /** What relative paths start from. */
  baseDirectory: string;
  /** What `~` stands for. */
  home: string | undefined;
  lock: Lockfile;
  /** Directories that hold source archives. */
  tarballs: readonly string[];
  /** URLs or paths of directories that hold source archives. */
  mirrors: readonly string[];
  /** The public origins that may be asked. */
  origins: readonly Origin[];
  debian: DebianSettings;
  network: NetworkVariables;
  offline: boolean;
  /** How long a transfer may bring next to nothing. */
  stallSeconds: number;
}

export interface FetchContext {
  session: Session;
  emit: Emit;
  signal: AbortSignal;
}

type EnvironmentSettings = Omit<SourceSettings, "baseDirectory" | "lock" | "offline">;

export function settingsFromEnvironment(env: NodeJS.ProcessEnv = process.env): EnvironmentSettings {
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
  const snapshots = addresses(env, "XT_DEBIAN_SNAPSHOT");
  if (!snapshots.every(isHttpUrl)) throw new UsageError("XT_DEBIAN_SNAPSHOT must be an http or https URL.");
  return {
    origins: [...new Set(sources.map((word) => (word === "upstream" ? word : "apt")))],
    stallSeconds,
    home: env.HOME,
    tarballs: (env.XT_TARBALLS?.match(/[^:]+/g) ?? []).flatMap(alsoFromHere),
    mirrors: addresses(env, "XT_MIRRORS"),
    debian: {
      mayAskPublicServers: sources.some((word) => word !== "apt"),
      mirrors: addresses(env, "XT_DEBIAN_MIRROR"),
      snapshots,
    },
    network: Object.fromEntries(NETWORK_VARIABLES.map((name) => [name, env[name]])),
  };
}

/** An entry that is refused is not quoted, because it may hold a password. */
function addresses(env: NodeJS.ProcessEnv, variable: string): string[] {
  const entries = (env[variable] ?? "").split(/,?\s+|,(?=(?:https?|file):\/\/)/).filter(Boolean);
  const wrong = entries.findIndex((entry) => !isHttpUrl(entry) && !/^(file:.|\/|(~|\.\.?)(\/|$))/i.test(entry));
  if (wrong < 0) return entries.flatMap((entry) => (entry.startsWith(".") ? alsoFromHere(entry) : [entry]));
  throw new UsageError(
    `Entry ${wrong + 1} of ${variable} is no address that xt can use. Give http, https or file URLs, or directories ` +
      "that start with /, ./ or ~/, separated by spaces. Percent-encode any / ? # or space in a password.",
  );
}

function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** A relative path in a variable may start from the config's directory or from the current one, so both are tried. */
function alsoFromHere(path: string): string[] {
  return /^[/~]/.test(path) ? [path] : [path, resolve(path)];
}
