import { isAbsolute, normalize, relative } from "node:path";
import { unescape as percentDecoded } from "node:querystring";
import { publicAddress, withoutCredentials, withPublicAddresses } from "../../common/addresses.js";
import { sha256 } from "../../store/digest.js";

/** `SCHEME://HOST` or `HOST:`, for the transports that reach another machine. `ext::COMMAND` is neither. */
const NETWORK_HOST = /^(?:(?:https?|git|ssh|git\+ssh|ssh\+git):\/\/[^/-][^/]*|[\w[][^/:]*:(?!:|\/\/))/;

/** How the lock identifies a repository without holding its address. */
export interface RepositoryHashes {
  repository: string;
  relativePath?: string;
}

/** The path that an address names, if it names one. To git, a colon before any slash means another machine. */
export function localPathOf(address: string): string | undefined {
  const [, path] = /^file:\/\/[^/]*(\/.*)$/s.exec(address) ?? [];
  if (path !== undefined) return percentDecoded(path);
  return /^[^/]*:/.test(address) ? undefined : address;
}

/** An absolute path gets two hashes, since it may either stay put or move along when the project is moved. */
export function hashRepository(address: string, baseDirectory: string): RepositoryHashes {
  const hash = (text: string) => sha256(text.replace(/\/+$/, ""));
  const path = localPathOf(address);
  if (path === undefined) return { repository: hash(withoutCredentials(address)) };
  const repository = hash(normalize(path));
  return isAbsolute(path) ? { repository, relativePath: hash(relative(baseDirectory, path) || ".") } : { repository };
}

/**
 * Resolves a submodule's `url` from `.gitmodules`. Returns undefined if it is unsafe: a remote repository may not name
 * local files, and a relative URL may not change host, since it inherits the parent's credentials.
 */
export function submoduleAddress(parent: string, url: string): string | undefined {
  if (/\p{Cc}/u.test(url)) return undefined;
  const isParentLocal = localPathOf(parent) !== undefined;
  if (!/^\.\.?\//.test(url)) {
    if (localPathOf(url) !== undefined) return isParentLocal ? url : undefined;
    // The user's `insteadOf` may lead to a directory, which ".." would climb out of.
    return NETWORK_HOST.test(url) && !percentDecoded(url).split(/[/:]/).includes("..") ? url : undefined;
  }
  if (isParentLocal) return normalize(`${localPathOf(parent)}/${url}`);
  const [host = ""] = NETWORK_HOST.exec(parent) ?? [];
  const path = parent.slice(host.length);
  const joined = normalize(`./${path}/${url}`);
  if (percentDecoded(joined).split("/").includes("..")) return undefined;
  return `${host}${path.startsWith("/") || !host.endsWith(":") ? "/" : ""}${joined}`;
}

export function shownAddress(address: string): string {
  return localPathOf(address) === address ? address : withPublicAddresses(publicAddress(address));
}

/** Removes the secrets of `addresses` from git's output, since a server may repeat them outside a URL. */
export function withoutSecrets(text: string, addresses: readonly string[]): string {
  const wordsOf = (address: string) => `${address} ${percentDecoded(address)}`.split(/[\s/:@?&=#;]+/);
  const secrets = addresses.flatMap((address) => {
    const shown = new Set(wordsOf(shownAddress(address)));
    return wordsOf(address).filter((word) => word.length > 3 && !shown.has(word));
  });
  return secrets
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, "…"), withPublicAddresses(text));
}
