import type { ChannelSettings } from "../../store/remote/channel.js";

/** Where a remote is. `url` is how it is shown, and holds no secret. */
export type Endpoint = ServerEndpoint | { url: string; directory: string };

export interface ServerEndpoint {
  url: string;
  server: ChannelSettings;
}

export interface FarmSettings {
  /** Properties that the scheduler picks workers by. */
  platform: Readonly<Record<string, string>>;
  /** Actions in flight at once. */
  actions: number;
  /** make's job count in one action. The default is the worker's cores. */
  jobsPerAction?: number | undefined;
}

export interface RemoteSettings extends FarmSettings {
  cache: Endpoint;
  exec?: ServerEndpoint | undefined;
  upload: boolean;
  /** Whether to upload too the user's own steps that ran in a chroot. */
  uploadChroot?: boolean | undefined;
  /** Whether to upload too the packages of the pinned root. */
  uploadSeed?: boolean | undefined;
}
