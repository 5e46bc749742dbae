import type { Assignment } from "./kconfig.js";
import type { Ledger, Loss } from "./ledger.js";

const anyOf = (patterns: string) => new RegExp(`^(${patterns.trim().split(/\s+/).join("|")})$`);

/** Kconfig works these out from other options or from the build machine. Nobody chooses them. */
const DERIVED = anyOf(String.raw`
  CONFIGURE_HAS_\w+ CONFIG_VERSION\w* VERSION VCHECK MODULES EXPERIMENTAL OBSOLETE ALL_\w+_CHOICES
  \w+_(CHOICE_KSYM|PKG_KSYM|SHOW|SHOW_LINARO|AVAILABLE|NEEDED|REQUIRES|DIR_NAME|PKG_NAME|MIRRORS|SIGNATURE_FORMAT|USE)
  \w+_ARCHIVE_(FILENAME|DIRNAME|FORMATS) \w+_OR_(LATER|OLDER) \w+_(LATER|OLDER)_THAN_\w+ \w+_VERY_(NEW|OLD)
  ARCH_(SUPPORTS|DEFAULT|REQUIRES|EXCLUSIVE)_\w+ (CC|LIBC)_SUPPORT_\w+ KERNEL_(SUPPORTS|HAS|DEP)_\w+ LIBC_PROVIDES_\w+
  (BINUTILS|CC_GCC|GDB|GDB_GDBSERVER|GLIBC)_(HAS|DEP)_\w+ BINUTILS_GOLD_SUPPORT\w* BINUTILS_FORCE_LD_BFD\w*
  BARE_METAL WINDOWS CC CC_GCC BINUTILS BINUTILS_BINUTILS CC_GCC_\d+(_\d+)? CC_GCC_(LATEST|GOLD|ENABLE_PLUGINS|USE_GMP_MPFR|USE_MPC)
  ARCH_ARM_EABI_FORCE FORCE_SYSROOT WANTS_STATIC_LINK(_CXX)? COMPLIBS GDB_(GDBSERVER_TOPLEVEL|CC_LD_LIBTOOL)
  GLIBC_(FAMILL?Y|BUILD_SSP|NO_SPARC_V8|SPARC_ALLOW_V7|USE_(NPTL|PORTS)_ADDON|MAKEINFO_WORKAROUND) ARCH_SH_ENABLE_\w+
  (GMP|MPFR|EXPAT|NCURSES|ZLIB|LIBELF)_TARGET GLIBC_FORCE_UNWIND`);

/** These steer crosstool-NG's own run, and leave no mark on the toolchain. */
const ABOUT_THE_RUN = anyOf(String.raw`
  LOCAL_TARBALLS_DIR SAVE_TARBALLS TARBALLS_BUILDROOT_LAYOUT (WORK|BUILD|BUILD_TOP|PREFIX|INSTALL)_DIR RM_RF_PREFIX_DIR
  PREFIX_DIR_RO (FORBID|FORCE|ONLY)_(DOWNLOAD|EXTRACT) DOWNLOAD_\w+ VERIFY_DOWNLOAD_\w+ CONNECT_TIMEOUT \w*MIRROR(_BASE_URL)?
  PARALLEL_JOBS LOAD USE_PIPES CONFIG_SHELL\w* LOG_\w+ DEBUG_(CT\w*|PAUSE_STEPS|INTERACTIVE) ALLOW_BUILD_AS_ROOT\w*
  OVERR?IDE_CONFIG_GUESS_SUB \w+_VERBOS(ITY(_\d)?|E_LEVEL) KERNEL_LINUX_INSTALL_CHECK \w+_ENABLE_WERROR
  COMP_TOOLS(_(?!FOR_HOST)\w+)? (AUTOCONF|AUTOMAKE|BISON|LIBTOOL|M4|MAKE|DTC)_\w+`);

/** xt always does what these ask for, so that only turning one off is a loss. */
const ALWAYS = anyOf(`
  SHARED_LIBS USE_SYSROOT REMOVE_DOCS STRIP_HOST_TOOLCHAIN_EXECUTABLES TOOLCHAIN_CMAKE_TOOLCHAIN_FILE
  BINUTILS_DETERMINISTIC_ARCHIVES CC_GCC_USE_GRAPHITE CC_GCC_LIBSTDCXX`);

/** The same, but nobody misses the absence of these, or another option of their choice tells of it. */
const SATISFIED = anyOf(String.raw`
  BINUTILS_PLUGINS BINUTILS_LINKER_LD ARCH_BINFMT_ELF THREADS_(NATIVE|POSIX) CC_GCC_DISABLE_PCH PATCH_NONE DEMULTILIB
  \w+_SRC_RELEASE \w+_USE_(GNU|WWW_KERNEL_ORG|UCLIBC_NG_ORG) COMP_LIBS_(GMP|MPFR|MPC|ISL|EXPAT|NCURSES) GMP MPFR MPC ISL
  CC_GCC_(LNK_HASH_STYLE_DEFAULT|DEC_FLOATS_AUTO) GLIBC_SSP_DEFAULT ARCH_POWERPC_ABI_DEFAULT \w+_PATCH_GLOBAL
  EXPAT NCURSES LIBC_MUSL_OPTIMIZE_AUTO LIBC_NEWLIB_EXTRA_SECTIONS ARCH_XTENSA_FSF`);

/** Strings at the value that xt has too. */
const SAME_TEXT = anyOf(String.raw`
  SYSROOT_NAME=sysroot BINUTILS_LINKERS_LIST=ld BINUTILS_LINKER_DEFAULT=bfd THREADS=(nptl|musl|posix)
  \w+_PATCH_ORDER=global PATCH_ORDER=none ARCH_POWERPC_ABI=(eabi|elfv2) LIBC_MUSL_OPTIMIZE=auto
  CC_GCC_(LIBSTDCXX|LTO_ZSTD|LIBSSP)=m`);

const REASONS: [RegExp, string][] = [
  [ALWAYS, "xt always does this."],
  [/^BINUTILS_(LINKER|GOLD|LD_WRAPPER)|MOLD/, "xt builds one linker, GNU ld."],
  [/^GDB_NATIVE/, "xt builds no gdb for the target itself. Use gdbserver."],
  [/^GDB_/, "xt's gdb has no such option. Try `configureFlags.gdb`."],
  [/^INSTALL_LICENSES$/, "`xt export` adds the licence texts."],
  [/^(LIBC_XLDD|SHOW_CT_VERSION)$/, "This is crosstool-NG's own addition."],
  [/^CC_LANG_/, "xt builds C, C++ and Fortran."],
  [/DMALLOC/, "xt does not build this tool."],
  [/PATCH/, "xt applies none of crosstool-NG's patches. List your own under `patches`."],
  [/^CC_GCC_CORE_/, "xt builds GCC once, with no core compiler. See `configureFlags.gcc`."],
  [/^THREADS/, "xt builds the C library's usual threads, and none on bare metal."],
  [/^LIBC_UCLIBC_/, "Put uClibc-ng's settings in a file, and name it as `libcConfig`."],
  [/NEWLIB_NANO/, "With newlib, xt builds its own nano variant, for --specs=nano.specs."],
  [/^COMP_LIBS_PICOLIBC$/, 'A toolchain has one C library. Add another with libc: "picolibc".'],
  [/^(?!EXTRA_).*(C|CXX|CXX_|LD)FLAGS$|OPTSPACE$/, "`targetCflags` gives flags to all of the target's libraries."],
  [/^(HOST|BUILD)(_|$)/, "xt finds the build machine's compiler, and builds the host's."],
  [/^TARGET_ALIAS_SED_EXPR$/, "Give the prefix itself as `alias`."],
  [/^(COMP_LIBS_)?(CLOOG|PPL|GETTEXT|LIBICONV|LIBELF|ZLIB|ZSTD)(_|$)/, "xt does not build this library on its own."],
];

/** Where the options went that nothing carried over. */
export interface Leftovers {
  lost: Loss[];
  aboutTheRun: Assignment[];
  /** Derived, or asking for what xt does anyway. */
  needless: Assignment[];
}

export function sortLeftovers(ledger: Ledger): Leftovers {
  const leftovers: Leftovers = { lost: ledger.losses(), aboutTheRun: [], needless: [] };
  for (const [name, option] of ledger.unclaimed()) {
    const { value } = option;
    // In a defconfig, somebody turned it off. A full .config lists all that is off.
    if (value === "" || (value === "n" && ledger.isFull && !ALWAYS.test(name))) continue;
    const isSame = value === "y" ? ALWAYS.test(name) || SATISFIED.test(name) : SAME_TEXT.test(`${name}=${value}`);
    const reason = REASONS.find(([pattern]) => pattern.test(name))?.[1] ?? "xt has no such option.";
    if (ABOUT_THE_RUN.test(name) && !DERIVED.test(name)) leftovers.aboutTheRun.push(option);
    else if (isSame || DERIVED.test(name)) leftovers.needless.push(option);
    else leftovers.lost.push({ option, reason });
  }
  leftovers.lost.sort((a, b) => a.option.line - b.option.line);
  return leftovers;
}
