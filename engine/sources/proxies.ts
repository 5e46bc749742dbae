import { BlockList, isIP } from "node:net";
import { XtError } from "../../common/errors.js";
import type { NetworkVariables } from "./settings.js";

const DEFAULT_PORTS = { "http:": 1080, "https:": 443, "socks5:": 1080, "socks5h:": 1080 };

export interface ProxyServer {
  /** The variable that named it. Messages give this, since the address may hold a password. */
  variable: string;
  protocol: keyof typeof DEFAULT_PORTS;
  /** `HOST:PORT`. */
  host: string;
  /** Percent-encoded, like the password. */
  username: string;
  password: string;
}

/** The proxy that curl would use for a URL. Like curl, this ignores HTTP_PROXY, which a request to a CGI script can set. */
export function proxyFor(url: URL, variables: NetworkVariables): ProxyServer | undefined {
  const own = url.protocol === "https:" ? (["https_proxy", "HTTPS_PROXY"] as const) : (["http_proxy"] as const);
  const variable = [...own, "all_proxy" as const, "ALL_PROXY" as const].find((name) => variables[name]);
  if (variable === undefined || isExempt(hostOf(url), variables.no_proxy || variables.NO_PROXY || "")) return undefined;
  return parseProxy(variable, variables[variable]?.trim() ?? "");
}

/** A hint for a user who set a proxy in a variable that does not apply to this URL. */
export function unusedProxyHint(url: URL, variables: NetworkVariables): string {
  const unused = (["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY"] as const).find((name) => variables[name]);
  if (unused === undefined || proxyFor(url, variables)) return "";
  if (isExempt(hostOf(url), variables.no_proxy || variables.NO_PROXY || "")) return "";
  return `. ${unused} does not apply to it: set ${url.protocol.slice(0, -1)}_proxy to use a proxy`;
}

/** A URL's host name or address, without the brackets of IPv6. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

function parseProxy(variable: string, text: string): ProxyServer {
  const [, scheme = "http", rest = ""] = /^(?:([a-z][a-z0-9+.-]*):\/\/)?(.*)$/is.exec(text) ?? [];
  const protocol = `${scheme.toLowerCase()}:`;
  if (!isSupported(protocol)) {
    throw new XtError(`${variable} names a ${scheme} proxy. xt can use http, https, socks5 and socks5h proxies.`);
  }
  // Also parse with a made-up scheme, since the URL parser drops port 80 from an http URL.
  const url = URL.canParse(`http://${rest}`) && URL.canParse(`proxy://${rest}`) && new URL(`proxy://${rest}`);
  if (!url || url.hostname === "" || /[/?#].*@/.test(rest)) {
    throw new XtError(`${variable} is not a proxy's address. Give HOST:PORT, and percent-encode any password.`);
  }
  const { hostname, port, username, password } = url;
  return { variable, protocol, host: `${hostname}:${port || DEFAULT_PORTS[protocol]}`, username, password };
}

function isSupported(protocol: string): protocol is ProxyServer["protocol"] {
  return Object.hasOwn(DEFAULT_PORTS, protocol);
}

/** Matches no_proxy: host names by domain suffix, and IP addresses by range. It does no DNS lookup. */
function isExempt(host: string, noProxy: string): boolean {
  if (noProxy.trim() === "*") return true;
  const entries = noProxy.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (isIP(host)) return entries.some((entry) => isInRange(host, entry));
  const dotted = (name: string) => `.${name.replace(/^\.|\.$/g, "")}`;
  return entries.some((entry) => dotted(host).endsWith(dotted(entry)));
}

function isInRange(address: string, entry: string): boolean {
  const [family, width] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, network = "", bits = width] = /^\[?([^/\]]+)\]?(?:\/(\d+))?$/.exec(entry) ?? [];
  if (isIP(network) !== isIP(address) || Number(bits) > width) return false;
  const range = new BlockList();
  range.addSubnet(network, Number(bits), family);
  return range.check(address, family);
}
