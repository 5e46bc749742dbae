import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { buildroot, github, tarball } from "../std/download-sites.js";
import { off } from "../std/package/build-systems/autotools.js";
import { autotools } from "../std/package/package.js";
import releases from "./releases/libffi.json";
import { tryLibrary } from "./try-library.js";

export const LIBFFI: Component<"libffi"> = {
  name: "libffi",
  license: "MIT",
  cpe: "libffi_project:libffi",
  releases,
  defaultVersion: "3.4.8",
  file: tarball("libffi", "gz"),
  baseUrls: (version) => [github("libffi/libffi", `v${version}`), buildroot("libffi")],
};

const CALL_A_CLOSURE = `#include <ffi.h>
static void twice(ffi_cif *cif, void *result, void **arguments, void *data) { *(ffi_arg *)result = 2 * *(int *)arguments[0]; }
int main(void) {
  ffi_cif cif;
  ffi_type *types[] = {&ffi_type_sint};
  int half = 21;
  void *code, *values[] = {&half};
  ffi_arg result = 0;
  ffi_closure *closure = ffi_closure_alloc(sizeof *closure, &code);
  if (ffi_prep_cif(&cif, FFI_DEFAULT_ABI, 1, &ffi_type_sint, types) || ffi_prep_closure_loc(closure, &cif, twice, 0, code))
    return 1;
  ffi_call(&cif, FFI_FN(code), &result, values);
  return result != 42;
}`;

/** Calls to functions whose types are known only at run time. */
export const libffi = autotools({
  name: "libffi",
  source: LIBFFI,
  cost: 25,
  // Debian's tarball has no `configure`, and making one would need a macro of libltdl's whose answer nothing reads.
  prepare: sh`[ -f configure ] || sed -i /^LT_SYS_SYMBOL_USCORE/d configure.ac`,
  options: { ...off("builddir", "docs", "multi-os-directory"), "portable-binary": true },
  finish: ({ os }) =>
    lines(
      sh`rm -rf "$out/usr/share/man"`,
      // Closures take a lock, which before glibc 2.34 is in a library of its own.
      os === "linux" && sh`echo 'Libs.private: -pthread' >> "$out/usr/lib/pkgconfig/libffi.pc"`,
    ),
  unsupported: ({ os, cpu }) =>
    os === "bare"
      ? "its closures need an operating system's executable memory."
      : /^sh(2|eb)/.test(cpu) && "it has no port to this CPU.",
  tests: tryLibrary("libffi", CALL_A_CLOSURE),
});
