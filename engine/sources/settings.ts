import type { Session } from "../../store/session.js";
import type { Emit } from "../run/events.js";
import type { Lockfile } from "./lockfile.js";

export type Origin = "upstream" | "apt";

export const NETWORK_VARIABLES = [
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
  /** How long a transfer may make almost no progress before it is abandoned. */
  stallSeconds: number;
}

export interface FetchContext {
  session: Session;
  emit: Emit;
  signal: AbortSignal;
}
