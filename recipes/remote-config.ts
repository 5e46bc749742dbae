export type RemoteConfig = Record<never, never>;
