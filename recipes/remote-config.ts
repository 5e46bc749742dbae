/** Servers that speak the Remote Execution API. Options and environment variables override these. */
export interface RemoteConfig {
  /** `grpc://HOST:PORT`, `grpcs://HOST:PORT` or `file://DIRECTORY`. The default is `exec`. */
  cache?: string | undefined;
  /** The `grpc://` or `grpcs://` server whose workers run steps. */
  exec?: string | undefined;
  /** Write to the cache as well as read it. */
  upload?: boolean | undefined;
  /** The server's instance name. */
  instance?: string | undefined;
  /** A PEM file with the authority that signed the server's certificate, where that is a private one. */
  ca?: string | undefined;
  /** A PEM file with the client's certificate. */
  cert?: string | undefined;
  /** A PEM file with the client's key. */
  key?: string | undefined;
  /** Sent with every call. Take secrets from `process.env`: a header that is undefined is left out. */
  headers?: Readonly<Record<string, string | undefined>> | undefined;
  /** Properties that the scheduler picks workers by. */
  platform?: Readonly<Record<string, string>> | undefined;
  /** Steps on workers at once. The default is 32. */
  actions?: number | undefined;
  /** make's job count in one step on a worker. The default is the worker's cores. */
  jobsPerAction?: number | undefined;
  /** Seconds that one call, or one mebibyte of a transfer, may take. The default is 30. */
  timeout?: number | undefined;
}
