import { sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { off } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import { OLD_C } from "../std/platform.js";
import releases from "./releases/ncurses.json";
import { tryLibrary } from "./try-library.js";

export const NCURSES: Component<"ncurses"> = {
  name: "ncurses",
  license: "X11-distribute-modifications-variant",
  cpe: "invisible-island:ncurses",
  releases,
  defaultVersion: "6.5",
  file: tarball("ncurses", "gz"),
  baseUrls: () => gnu("ncurses"),
};

const TERMINALS = {
  windows: { "term-driver": true, "sp-funcs": true },
  other: {
    "with-default-terminfo-dir": "/usr/share/terminfo",
    "with-terminfo-dirs": "/etc/terminfo:/lib/terminfo:/usr/share/terminfo",
  },
};

/** It writes a compiled description of a terminal named "x" that has 77 columns, and has the library read it. */
const READ_TERMINAL = `#include <curses.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <term.h>
int main(void) {
  static const char entry[] = {26, 1, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 'x', 0, 77, 0};
  mkdir("x", 0755);
  FILE *file = fopen("x/x", "w");
  fwrite(entry, 1, sizeof entry, file);
  fclose(file);
  setenv("TERMINFO", ".", 1);
  use_env(FALSE);
  return setupterm("x", 1, NULL) != OK || tigetnum("cols") != 77;
}`;

/** The terminal library, with wide characters and without the database of terminals. */
export const ncurses = autotools({
  name: "ncurses",
  source: NCURSES,
  cost: 50,
  cflags: [OLD_C],
  // Left to itself it asks ar to record each member's owner and time.
  env: { cf_cv_ar_flags: "-crD" },
  options: (target) => ({
    widec: true,
    overwrite: true,
    "pc-files": true,
    ...off("db-install", "pkg-ldflags", "rpath-hack", "stripping"),
    with: {
      ...off("ada", "cxx", "cxx-binding", "debug", "gpm", "manpages", "progs", "tests"),
      normal: target.static,
      shared: target.shared,
      "build-cc": "gcc",
      "pkg-config-libdir": "/usr/lib/pkgconfig",
    },
    ...TERMINALS[target.os === "windows" ? "windows" : "other"],
  }),
  build: ["libs"],
  install: ["install.libs", "install.includes"],
  // Most projects ask for the names without the "w".
  finish: sh`cd "$out/usr/lib"
for file in lib{ncurses,form,menu,panel}w.{a,so,dll.a} pkgconfig/*w.pc; do
  [ ! -e "$file" ] || ln -sf "\${file##*/}" "\${file/w./.}"
done`,
  unsupported: ({ os }) => os === "bare" && "it needs an operating system's terminals.",
  tests: tryLibrary("ncurses", READ_TERMINAL),
});
