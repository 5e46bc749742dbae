import type { Component } from "../../recipes/catalog/components.js";

/** The main terms of each component, as SPDX expressions. The texts in `share/xt/licenses` are what counts. */
const LICENCES: Record<Component, string> = {
  gcc: "GPL-3.0-or-later AND GPL-3.0-or-later WITH GCC-exception-3.1",
  binutils: "GPL-3.0-or-later",
  gdb: "GPL-3.0-or-later",
  linux: "GPL-2.0-only WITH Linux-syscall-note",
  musl: "MIT",
  glibc: "LGPL-2.1-or-later",
  uclibc: "LGPL-2.1-or-later",
  "mingw-w64": "ZPL-2.1 AND MIT AND LicenseRef-mingw-w64-runtime",
  newlib: "LicenseRef-COPYING.NEWLIB",
  picolibc: "LicenseRef-COPYING.picolibc",
  "avr-libc": "BSD-3-Clause",
  gmp: "LGPL-3.0-or-later OR GPL-2.0-or-later",
  mpfr: "LGPL-3.0-or-later",
  mpc: "LGPL-3.0-or-later",
  isl: "MIT",
  expat: "MIT",
  ncurses: "X11-distribute-modifications-variant",
  strace: "LGPL-2.1-or-later",
  ltrace: "GPL-2.0-or-later",
  elfutils: "LGPL-3.0-or-later OR GPL-2.0-or-later",
  duma: "GPL-2.0-or-later AND LGPL-2.1-or-later",
};

export function licenceOf(component: string): string | undefined {
  return Object.hasOwn(LICENCES, component) ? LICENCES[component as Component] : undefined;
}
