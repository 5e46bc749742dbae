import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Download } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";

export const ROOT_SHELL = "root-shell";
/** dash's table of signal names comes from a program under the GPL. */
export const ROOT_SHELL_LICENSE = "BSD-3-Clause AND GPL-2.0-or-later";

const version = "0.5.12";
const file = `dash-${version}.tar.gz`;
/** Debian's tarball is upstream's, byte for byte. */
const sha256 = "6a474ac46e8b0b32916c4c60df694c82058d3297d8b385b74508030ca4a8f28a";

const archive: Download = {
  kind: "download",
  name: "dash-archive",
  label: `dash@${version}`,
  upstream: { version, file, sha256, urls: [`http://gondor.apana.org.au/~herbert/dash/files/${file}`] },
  apt: { version, suite: "trixie", package: "dash", file: `dash_${version}.orig.tar.gz`, sha256 },
};

/**
 * dash, as `bin/sh`. `configure` is far slower under bash, which is the only shell in the seed, so this is a pinned
 * root's first step and every later one has its result as /bin/sh.
 */
export function rootShell(): Derivation {
  return derivation({
    name: ROOT_SHELL,
    root: "pinned",
    cost: 8,
    tools: ["gcc", "make"],
    script: sh`tar -xzf ${archive}/archive --strip-components=1 --no-same-owner
# Without LINENO, a configure script moves to bash, or else runs a rewritten copy of itself.
./configure --enable-lineno --disable-dependency-tracking CFLAGS=-O2 LDFLAGS=-s
make
install -D src/dash "$out/bin/sh"`,
  });
}
