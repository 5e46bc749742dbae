import type { Variables } from "../../common/process.js";

/** The git variables that say how to reach a server, or that the user's credential helper may read. */
const FOR_CONNECTING = /^GIT_(SSH|SSL_|PROXY_|HTTP_|ASKPASS$|CONFIG_|EXEC_PATH$|.*(USER|PASS|TOKEN|SECRET|KEY|CRED))/;

/** These override the user's settings, so that a fetch runs no hook, starts no daemon and records no address. */
export const FETCH_SETTINGS = [
  "core.bare=true",
  "core.hooksPath=/dev/null",
  "core.fsmonitor=",
  "core.logAllRefUpdates=false",
  "fetch.bundleURI=",
  "fetch.writeCommitGraph=false",
  "gc.auto=0",
  "maintenance.auto=false",
];

/** For the commands that talk to a server. They read the user's settings, and write only objects and refs. */
export function fetchEnvironment(user: Variables, offline: boolean): Variables {
  return {
    ...withoutGitVariables(user, FOR_CONNECTING),
    GIT_ALLOW_PROTOCOL: offline ? "file" : "https:http:ssh:git:file",
    GIT_TERMINAL_PROMPT: "0",
    GCM_INTERACTIVE: "never",
    GIT_NO_REPLACE_OBJECTS: "1",
    // Otherwise, fetching from a user's partial clone would make that clone download objects.
    GIT_NO_LAZY_FETCH: "1",
    // The kernel's I/O counters miss what curl receives but count this trace, which shows that a transfer is alive.
    GIT_TRACE_CURL: "/dev/null",
  };
}

/** For every other command. With `home` holding no settings, git has only its defaults and the commit itself. */
export function isolatedEnvironment(user: Variables, home: string): Variables {
  return {
    ...withoutGitVariables(user, /^GIT_EXEC_PATH$/),
    HOME: home,
    XDG_CONFIG_HOME: home,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_ATTR_NOSYSTEM: "1",
    GIT_NO_REPLACE_OBJECTS: "1",
  };
}

function withoutGitVariables(user: Variables, kept: RegExp): Variables {
  const isDropped = (name: string) => name.startsWith("GIT_") && !kept.test(name);
  return Object.fromEntries(Object.entries(user).filter(([name]) => !isDropped(name)));
}
