import { XtError } from "../../common/errors.js";
import type { RemoteSettings } from "../../engine/remote/settings.js";
import type { UploadReport } from "../../engine/remote/uploads.js";
import type { RemoteOptions } from "../options.js";
import type { LoadedProject } from "../project.js";
export function mayUseRemote({ config, settings: { env } }: LoadedProject, options: RemoteOptions): boolean {
  const { remoteCache, remoteExec, upload, requireUpload, withSeed } = options;
  const isAsked = remoteCache || remoteExec || upload || requireUpload || withSeed;
  const isSetUp = options.remote !== false && (env.XT_REMOTE_CACHE || env.XT_REMOTE_EXEC || config.remote);
  return Boolean(isAsked || isSetUp);
}

/** The remote that a command is to use, with the workspace keyed to match. Without one, it loads nothing. */
export async function chooseRemote(
  project: LoadedProject,
  options: RemoteOptions,
): Promise<RemoteSettings | undefined> {
  if (!mayUseRemote(project, options)) return undefined;
  const settings = (await import("./settings.js")).remoteSettings(project, options);
  if (settings?.exec) project.workspace.keys.makeForWorkers();
  return settings;
}

/** With `--require-upload`, a step that the cache did not take fails the command. */
export function requireUploaded(upload: UploadReport | undefined, { requireUpload }: RemoteOptions): void {
  if (!requireUpload || !upload?.failed.length) return;
  throw new XtError(
    `--require-upload: the cache did not take ${[...new Set(upload.failed)].join(", ")}: ${upload.problem}\n` +
      "The results are in the store. Mend the cache, and run this again to send them.",
  );
}
