const URL_PARTS = /^([a-z][a-z0-9+.-]*:\/\/)(?:[^/?#]*@)?([^/?#]*)([^?#]*)/i;
const SCP_LOGIN = /^[^/@]+@(?=[^/:]+:)/;
/**
 * Matches words in one case with an optional version, such as `gnu`, `Releases`, `gcc-14.2.0` or `v6.x`. Generated
 * tokens do not look like that.
 */
const PLAIN_NAME =
  /^(~?[A-Za-z]?[a-z]{0,15}([-_.][a-z]{1,15}){0,3}([-_]v?\d{1,8}([._][\dx]{1,8})*)?|v?\d{1,4}(\.[\dx]{1,8})*)$/;
const FILE_NAME = /\.[a-z][a-z\d]{0,4}$/;

/** Replaces a part of an address that may be a secret. */
export const HIDDEN = "…";

/** A URL, or git's `USER@HOST:PATH`, without its login, query and fragment. A local path stays as it is. */
export function withoutCredentials(address: string): string {
  const [, scheme, host, path] = URL_PARTS.exec(address) ?? [];
  return scheme === undefined ? address.replace(SCP_LOGIN, "") : `${scheme}${host}${path}`;
}

/**
 * The form of an address that is safe to show, store or ship. Some services put a token in the path, so each path
 * segment that is not a plain name becomes "…".
 */
export function publicAddress(address: string): string {
  const [, scheme, host, path = ""] = URL_PARTS.exec(address) ?? [];
  if (scheme === undefined || scheme === "file://") return withoutCredentials(address);
  const names = path.split("/").map((name) => name.replace(/;.*/, ""));
  const file = publicName(names.pop() ?? "");
  return `${scheme}${host}${[...names.map((name) => (PLAIN_NAME.test(name) ? name : HIDDEN)), file].join("/")}`;
}

/** The last segment of a URL's path, or "…" if it may be a token. */
export function publicName(file: string): string {
  return PLAIN_NAME.test(file) || FILE_NAME.test(file) ? file : HIDDEN;
}

/** Applies `publicAddress` to each URL in text that came from another program or a library. */
export function withPublicAddresses(text: string): string {
  return text.replace(/\b[a-z][a-z0-9+.-]*:\/\/[^\s"<>]*[^\s"<>'.,:)]/gi, publicAddress);
}
