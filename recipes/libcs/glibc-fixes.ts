import { lines } from "../../engine/model/script.js";
import { type DebianRevision, debianPatches, type Fix } from "../std/fix.js";

/** `cves` are the numbers that Debian's changelog, the branch's NEWS or glibc's advisories give for that branch. */
function releaseBranch(release: string, next: string, cves: string, revision: Omit<DebianRevision, "package">): Fix {
  return {
    name: "release-branch",
    reason: `What glibc's maintainers have mended since ${release}, as Debian's ${revision.version} has it.`,
    versions: [release, next],
    resolves: cves.split(/\s+/).map((number) => `CVE-${number}`),
    patches: { archive: debianPatches({ package: "glibc", ...revision }), files: ["debian/patches/git-updates.diff"] },
  };
}

const IN_2_31 = `2016-10228 2019-25013 2020-1752 2020-6096 2020-10029 2020-27618 2020-29562 2021-3326 2021-3999 2021-27645
  2021-35942 2021-43396 2022-23218 2022-23219 2024-2961 2024-33599 2024-33600 2024-33601 2024-33602`;

const IN_2_36 = `2022-39046 2023-0687 2023-4527 2023-4806 2023-4911 2023-5156 2023-6246 2023-6779 2023-6780 2024-2961
  2024-33599 2024-33600 2024-33601 2024-33602 2025-0395 2025-4802 2025-8058 2025-15281 2026-0861 2026-0915 2026-3904
  2026-4046 2026-4437 2026-4438`;

const IN_2_41 = `2025-5702 2025-5745 2025-8058 2025-15281 2026-0861 2026-0915 2026-4046 2026-4437 2026-4438 2026-5435
  2026-5450 2026-5928 2026-6238 2026-6368 2026-6791 2026-8674 2026-18374 2026-19499 2026-19542 2026-77117 2026-80489
  2026-86805 2026-89092 2026-95818 2026-97399`;

const JUMPS_ON_RISCV: Fix = {
  name: "riscv-hidden-jumps",
  reason: "libc.so jumps straight to symbols that a program may replace, which binutils 2.40 and later refuse.",
  versions: ["2.27", "2.35"],
  isFor: ({ architecture }) => architecture.name === "riscv",
  edit(edit) {
    const context = "sysdeps/unix/sysv/linux/riscv/setcontext.S";
    const hideJumps = "s/(\\<j(al)?\\s+)(__sigsetjmp|__setcontext|exit)$/\\1HIDDEN_JUMPTARGET (\\3)/";
    return lines(
      ...["sysdeps/riscv/setjmp.S", context].map((file) => edit(file, "-E", hideJumps)),
      edit(context, "s/^weak_alias (__setcontext,/libc_hidden_def (__setcontext)\\n&/"),
    );
  },
};

const OPEN_HOW_ONCE: Fix = {
  name: "open-how-once",
  reason: "With kernel headers before 5.6, struct open_how is defined twice.",
  versions: ["2.43", "2.44"],
  edit: (edit) => edit("sysdeps/unix/sysv/linux/openat2.c", "/^#include <bits.openat2.h>/d"),
};

const NEWER_TOOLS: Fix = {
  name: "newer-tools",
  reason: "configure takes GCC 10 and later for older than 4.3, and refuses make 4.",
  versions: ["2.17", "2.21"],
  edit: (edit) =>
    edit(
      "configure",
      "-E",
      "s/^( +)(4\\.\\[.-9\\]\\.\\* \\| .*|3\\.79\\* \\| .*)\\)$/\\1[4-9].* | [1-9][0-9].* | \\2)/",
    ),
};

const PWD_FROM_PATH: Fix = {
  name: "pwd-from-path",
  reason: "configure runs /bin/pwd, which a build root need not have.",
  versions: ["2.17", "2.23"],
  edit: (edit) => edit("configure", "s|/bin/pwd|pwd -P|g"),
};

const DEFINED_OBSTACK: Fix = {
  name: "obstack-compat",
  reason: "A common symbol cannot have a version, which newer assemblers point out.",
  versions: ["2.17", "2.23"],
  edit: (edit) =>
    edit("malloc/obstack.c", "s/^struct obstack \\*_obstack_compat;/struct obstack *_obstack_compat = 0;/"),
};

const SMALL_IMMEDIATES: Fix = {
  name: "x86-64-tls-immediates",
  reason: "The compiler may give movq a 64-bit constant, which it cannot store.",
  versions: ["2.17", "2.20"],
  isFor: ({ cpu }) => cpu === "x86_64",
  edit: (edit) => edit("nptl/sysdeps/x86_64/tls.h", 's/: IMM_MODE ((uint64_t)/: "r" ((uint64_t)/'),
};

function loadAddressOnAarch64(directory: string, ...versions: Fix["versions"]): Fix {
  const body = "extern const char __ehdr_start[] attribute_hidden; return (ElfW(Addr)) __ehdr_start;";
  return {
    name: "aarch64-load-address",
    reason: "The loader finds itself through a 32-bit relocation, which binutils 2.30 and later refuse.",
    versions,
    isFor: ({ architecture }) => architecture.name === "aarch64",
    edit: (edit) =>
      edit(
        `${directory}/aarch64/dl-machine.h`,
        `/^  ElfW(Addr) static_addr;/,/return dynamic_addr - static_addr;/c ${body}`,
      ),
  };
}

export const GLIBC_FIXES: readonly Fix[] = [
  releaseBranch("2.31", "2.32", IN_2_31, {
    version: "2.31-13+deb11u11",
    suite: "bullseye",
    sha256: "ff78277778ddefe1eb44680cb19d2d4dff91891effc3b59da424ae61b0bcd482",
    sha1: "c463cdf46961309732815479deb32a05e134ab61",
  }),
  releaseBranch("2.36", "2.37", IN_2_36, {
    version: "2.36-9+deb12u14",
    suite: "bookworm",
    sha256: "cf4ac9cd98185452cae3ef34e2e4ee12753e3d93fd0c62c61396d4a47eec902f",
    sha1: "42404623ac3ac7cb1bcce7dc7441ef3782c13871",
  }),
  releaseBranch("2.41", "2.42", IN_2_41, {
    version: "2.41-12+deb13u5",
    suite: "trixie",
    sha256: "9f2cc9eaafec40954c7120e593376d6c964f531d596005529409dbaffdba16a6",
    sha1: "3ec1947518cd04a53d53f3464075227068017631",
  }),
  NEWER_TOOLS,
  PWD_FROM_PATH,
  DEFINED_OBSTACK,
  SMALL_IMMEDIATES,
  loadAddressOnAarch64("ports/sysdeps", "2.17", "2.20"),
  loadAddressOnAarch64("sysdeps", "2.20", "2.26"),
  JUMPS_ON_RISCV,
  OPEN_HOW_ONCE,
];
