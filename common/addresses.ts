const URL_PARTS = /^([a-z][a-z0-9+.-]*:\/\/)(?:[^/?#]*@)?([^/?#]*)([^?#]*)/i;
const SCP_LOGIN = /^[^/@]+@(?=[^/:]+:)/;
/** Words in one case, then perhaps a version: `gnu`, `Releases`, `gcc-14.2.0`, `v6.x`. No generated token is like that. */
const PLAIN_NAME =
  /^(~?[A-Za-z]?[a-z]{0,15}([-_.][a-z]{1,15}){0,3}([-_]v?\d{1,8}([._][\dx]{1,8})*)?|v?\d{1,4}(\.[\dx]{1,8})*)$/;
const FILE_NAME = /\.[a-z][a-z\d]{0,4}$/;

/** Stands for a part of an address that may be a secret. */
export const HIDDEN = "…";

/** A URL, or git's `USER@HOST:PATH`, without its login, query and fragment. A local path stays as it is. */
export function withoutCredentials(address: string): string {
  const [, scheme, host, path] = URL_PARTS.exec(address) ?? [];
  return scheme === undefined ? address.replace(SCP_LOGIN, "") : `${scheme}${host}${path}`;
}

/**
 * All of an address that may be shown, stored or shipped. Some services put the token in the path, so a part of that
 * which is no plain name becomes "…".
 */
export function publicAddress(address: string): string {
  const [, scheme, host, path = ""] = URL_PARTS.exec(address) ?? [];
  if (scheme === undefined || scheme === "file://") return withoutCredentials(address);
  const names = path.split("/").map((name) => name.replace(/;.*/, ""));
  const file = publicName(names.pop() ?? "");
  return `${scheme}${host}${[...names.map((name) => (PLAIN_NAME.test(name) ? name : HIDDEN)), file].join("/")}`;
}

/** The same for the last part of a URL's path. */
export function publicName(file: string): string {
  return PLAIN_NAME.test(file) || FILE_NAME.test(file) ? file : HIDDEN;
}

/** Text from another program or a library, with each URL in it made public. */
export function withPublicAddresses(text: string): string {
  return text.replace(/\b[a-z][a-z0-9+.-]*:\/\/[^\s"<>]*[^\s"<>'.,:)]/gi, publicAddress);
}
