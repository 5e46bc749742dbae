import type { Variables } from "../../common/process.js";
import type { Config } from "../../recipes/config.js";
import type { RemoteOptions } from "../options.js";

/** Whether a command has a remote cache, and workers, to ask. Their settings are checked only when they are used. */
export function remoteOffer({ remote }: Config, env: Variables, options: RemoteOptions) {
  const isSetUp = options.remote !== false;
  const hasWorkers = Boolean(options.remoteExec || (isSetUp && (env.XT_REMOTE_EXEC || remote?.exec)));
  const hasCache = Boolean(options.remoteCache || (isSetUp && (env.XT_REMOTE_CACHE || remote?.cache)));
  return { hasCache: hasCache || hasWorkers, hasWorkers };
}
