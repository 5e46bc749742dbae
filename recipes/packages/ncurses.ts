import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { hostLibrary } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import type { Platform } from "../std/platform.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import releases from "./releases/ncurses.json";

export const NCURSES: Component<"ncurses"> = {
  name: "ncurses",
  license: "X11-distribute-modifications-variant",
  releases,
  defaultVersion: "6.5",
  file: tarball("ncurses", "gz"),
  baseUrls: () => gnu("ncurses"),
};

/** The terminal library behind gdb's TUI. */
export function ncurses(spec: Spec, host: Platform): Derivation {
  const unwanted = ["ada", "cxx", "cxx-binding", "debug", "gpm", "manpages", "progs", "shared", "tests"];
  const terminals =
    host.tuple.os === "windows"
      ? ["--enable-term-driver", "--enable-sp-funcs"]
      : [
          "--with-default-terminfo-dir=/usr/share/terminfo",
          "--with-terminfo-dirs=/etc/terminfo:/lib/terminfo:/usr/share/terminfo",
        ];
  return hostLibrary({
    name: "ncurses",
    source: source(spec, NCURSES),
    host,
    cost: 50,
    flags: [
      ["--enable-widec", "--enable-overwrite", "--disable-db-install", "--with-build-cc=gcc"],
      unwanted.map((name) => `--without-${name}`),
      terminals,
      extraFlags(spec, NCURSES),
    ],
    targets: { build: sh`make libs`, install: sh`make install.libs install.includes` },
  });
}
