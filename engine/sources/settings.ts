import { delimiter } from "node:path";
import { UsageError } from "../../store/errors.js";
import type { Session } from "../../store/session.js";
import type { Emit } from "../events.js";
import type { Lockfile } from "./lockfile.js";

export type Origin = "upstream" | "apt";

export interface SourceSettings {
  /** What relative paths start from. */
  baseDirectory: string;
  lock: Lockfile;
  /** Directories that hold source archives. */
  tarballs: readonly string[];
  /** URLs of directories that hold source archives. */
  mirrors: readonly string[];
  /** The public origins that may be asked. */
  origins: readonly Origin[];
  offline: boolean;
  /** How long a transfer may bring nothing. */
  stallSeconds: number;
}

export interface FetchContext {
  session: Session;
  emit: Emit;
  signal: AbortSignal;
}

type EnvironmentSettings = Pick<SourceSettings, "tarballs" | "mirrors" | "origins" | "stallSeconds">;

export function settingsFromEnvironment(env: NodeJS.ProcessEnv = process.env): EnvironmentSettings {
  const origins = (env.XT_SOURCES || "upstream,apt").split(",");
  if (!origins.every((origin) => origin === "upstream" || origin === "apt")) {
    throw new UsageError(
      `XT_SOURCES is ${JSON.stringify(env.XT_SOURCES)}. Set it to apt or upstream, or unset it for both.`,
    );
  }
  const stallSeconds = Number(env.XT_STALL_SECONDS || 30);
  if (!(stallSeconds > 0)) throw new UsageError("XT_STALL_SECONDS must be a number of seconds above zero.");
  return {
    origins,
    stallSeconds,
    tarballs: (env.XT_TARBALLS ?? "").split(delimiter).filter(Boolean),
    mirrors: (env.XT_MIRRORS ?? "").split(/\s+/).filter(Boolean),
  };
}
