import type { Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import { advisoriesFrom } from "../../std/advisory.js";
import { debianPatches, type Fix } from "../../std/fix.js";
import type { Edit } from "../../std/shell.js";
import callOnce from "./call-once.h?raw";
import { SANITIZER_FIXES } from "./sanitizer-fixes.js";

const RELEASE_BRANCH_14: Fix = {
  name: "release-branch",
  reason: "What GCC's maintainers mended from 14.2 to March 2025, such as std::chrono with new time zone data.",
  versions: ["14.2", "14.3"],
  patches: {
    archive: debianPatches({
      package: "gcc-14",
      version: "14.2.0-19",
      suite: "trixie",
      sha256: "31cbab4bafa48aa1c540497bd8098cbcf98e673778f927651ed944709f687781",
      sha1: "47c1fc8b2b6a5643058a6d903ba5734cae7c03b7",
    }),
    files: ["debian/patches/git-updates.diff"],
    strip: 2,
    except: "/(testsuite|po|doc|libgo|libphobos|libgm2|libgrust|ada)/|ChangeLog",
  },
};

/** Makes a function of the driver's specs quote the option that it joins, whose spaces would otherwise split it. */
function quoteOptionOf(specFunction: string): (edit: Edit) => Script {
  return (edit) =>
    lines(
      sh`driver=gcc/gcc.cc quote=quote_spec
[ -f "$driver" ] || driver=gcc/gcc.c
grep -qsw "$quote" "$driver" || quote=convert_white_space`,
      edit(sh`"$driver"`, sh`"/^"${specFunction}"/,/^}/s/= \(concat (.*, NULL)\)/= $quote (\1)/"`),
    );
}

const QUOTE_FORTRAN_HEADER: Fix = {
  name: "fortran-header-path",
  reason: "The driver passes the path of glibc's Fortran header unquoted, which breaks if it has a space.",
  versions: ["9", "99"],
  edit: quoteOptionOf("find_fortran_preinclude_file"),
};

const QUOTE_PLUGIN_DIRECTORY: Fix = {
  name: "plugin-directory-path",
  reason: "The driver passes the directory of plugins unquoted, which breaks -fplugin if it has a space.",
  versions: ["11", "99"],
  edit: quoteOptionOf("find_plugindir_spec_function"),
};

const CALL_ONCE_WITH_MUSL: Fix = {
  name: "call-once-exceptions",
  reason: "With musl, std::call_once cannot be called again after its function has thrown.",
  versions: ["8", "99"],
  isFor: ({ libc }) => libc === "musl",
  isForLibraries: true,
  edit: (edit) =>
    lines(
      sh`printf %s ${callOnce} > "$TMPDIR/call-once.h"`,
      edit(
        "libstdc++-v3/include/std/mutex",
        "s/__gthread_once(&__once._M_once,/__gnu_cxx::__run_once(\\&__once._M_once,/",
      ),
      edit("libstdc++-v3/include/std/mutex", sh`"/^#include <bits.std_mutex.h>/r $TMPDIR/call-once.h"`),
    ),
};

/** PR 116007. The release branch mends it in 14.2. */
const QUADMATH_ON_POWERPC: Fix = {
  name: "quadmath-powerpc",
  reason: "libquadmath does not compile for a PowerPC whose long double has 64 bits.",
  versions: ["14.1", "14.2"],
  isFor: ({ architecture, traits }) => architecture.name === "powerpc" && traits.bits === 64,
  isForLibraries: true,
  edit: (edit) =>
    edit(
      "libquadmath/math/sqrtq.c",
      "s/^#define USE_SOFT_FP 1$/&\\n#ifndef __LONG_DOUBLE_IEEE128__\\n#define TFtype __float128\\n#endif/",
    ),
};

/** PR 123833. The fault is in code for every CPU, and MIPS's costs are what reach it. */
const STALE_OPERANDS_ON_MIPS: Fix = {
  name: "mips-stale-operands",
  reason: "The compiler keeps an instruction's operands after undoing a change to it, and crashes on glibc.",
  versions: ["15", "16"],
  isFor: ({ architecture }) => architecture.name === "mips",
  edit: (edit) =>
    edit(
      "gcc/recog.cc",
      "/^cancel_changes/,/^}/s/^ *if (changes.i..old_len/if (recog_data.insn == changes[i].object) recog_data.insn = NULL;\\n&/",
    ),
};

/** uClibc-ng has its threads in libc, as musl has. GCC takes it for an old glibc, whose libpthread may be absent. */
const THREADS_WITH_UCLIBC: Fix = {
  name: "uclibc-threads",
  reason: "With uClibc-ng, weak references to threads crash static programs and keep others from linking.",
  versions: ["8", "99"],
  isFor: ({ libc }) => libc === "uclibc",
  isForLibraries: true,
  edit: (edit) => edit("libgcc/gthr.h", "s/^#define GTHREAD_USE_WEAK 1$/#define GTHREAD_USE_WEAK 0/"),
};

export const GCC_FIXES: readonly Fix[] = [
  RELEASE_BRANCH_14,
  QUOTE_FORTRAN_HEADER,
  QUOTE_PLUGIN_DIRECTORY,
  STALE_OPERANDS_ON_MIPS,
  CALL_ONCE_WITH_MUSL,
  THREADS_WITH_UCLIBC,
  QUADMATH_ON_POWERPC,
  ...SANITIZER_FIXES,
];

const WEAK_PROTECTOR = "On AArch64, the stack protector misses overruns of arrays whose size is not constant.";

export const GCC_ADVISORIES = advisoriesFrom([
  ["CVE-2023-4039", "9", "11.5", WEAK_PROTECTOR, "aarch64"],
  ["CVE-2023-4039", "12", "12.4", WEAK_PROTECTOR, "aarch64"],
  ["CVE-2023-4039", "13", "13.3", WEAK_PROTECTOR, "aarch64"],
]);
