import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { rootCertificates } from "node:tls";
import { errorCode, XtError } from "../../common/errors.js";
import type { NetworkVariables } from "./settings.js";

/** Where Debian, Red Hat, SUSE and Alpine keep the authorities that the system trusts. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];
const SYSTEM_DIRECTORY = "/etc/ssl/certs";
/** The names by which OpenSSL finds a certificate in a directory. */
const HASHED_NAME = /^[0-9a-f]{8}\.\d+$/;

/**
 * The certificates to trust, in PEM. As for curl, a named bundle replaces the system's bundle, a named directory
 * replaces the system's directory, and CURL_CA_BUNDLE overrules both of OpenSSL's variables.
 */
export function trustedAuthorities(variables: NetworkVariables): string[] {
  const { CURL_CA_BUNDLE, SSL_CERT_FILE, SSL_CERT_DIR, NODE_EXTRA_CA_CERTS } = variables;
  const bundle = CURL_CA_BUNDLE || SSL_CERT_FILE;
  const inBundle = bundle
    ? namedBundle(CURL_CA_BUNDLE ? "CURL_CA_BUNDLE" : "SSL_CERT_FILE", bundle)
    : [...rootCertificates, ...certificatesIn(SYSTEM_BUNDLES.find(existsSync))];
  const files =
    SSL_CERT_DIR && !CURL_CA_BUNDLE
      ? SSL_CERT_DIR.split(delimiter).flatMap((directory) => filesIn(directory, /./))
      : filesIn(SYSTEM_DIRECTORY, HASHED_NAME);
  return [...new Set([...inBundle, ...[...files, NODE_EXTRA_CA_CERTS].flatMap(certificatesIn)])];
}

function namedBundle(variable: string, path: string): string[] {
  const certificates = certificatesIn(path);
  if (certificates.length > 0) return certificates;
  throw new XtError(`${variable} names ${path}, which is no readable file of PEM certificates. Correct or unset it.`);
}

function filesIn(directory: string, pattern: RegExp): string[] {
  const names = unlessUnreadable(() => readdirSync(directory)) ?? [];
  return names.filter((name) => pattern.test(name)).map((name) => join(directory, name));
}

function certificatesIn(path: string | undefined): string[] {
  const text = path && unlessUnreadable(() => (statSync(path).isFile() ? readFileSync(path, "latin1") : ""));
  return text?.match(/-----BEGIN (TRUSTED )?CERTIFICATE-----[^-]+-----END \1CERTIFICATE-----/g) ?? [];
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}
