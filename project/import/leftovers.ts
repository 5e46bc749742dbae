import type { ComponentName } from "../../recipes/toolchain/components.js";
import { type Assignment, stateOf, textOf } from "./assignment.js";
import type { Ledger, Loss } from "./ledger.js";
import { reasonFor } from "./reasons.js";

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
  (GMP|MPFR|EXPAT|NCURSES|ZLIB|LIBELF)_TARGET GLIBC_FORCE_UNWIND PATCH_USE_LOCAL TEST_SUITE
  \w+_NO_VERSIONS \w+_REQUIRE_\w+ OMIT_TARGET_ARCH TARGET_SKIP_CONFIG_SUB ARCH_ARM_ABI_OK ARCH_SH_FLOAT_SUFFIX
  LIBC_PICOLIBC_CXA_ATEXIT GETTEXT_INCOMPATIBLE_\w+ LINKER_MOLD_HAS_\w+ LINKERS?`);

/** These control how crosstool-NG runs, and do not affect the toolchain. */
const ABOUT_THE_RUN = anyOf(String.raw`
  LOCAL_TARBALLS_DIR SAVE_TARBALLS TARBALLS_BUILDROOT_LAYOUT (WORK|BUILD|BUILD_TOP|PREFIX|INSTALL)_DIR RM_RF_PREFIX_DIR
  PREFIX_DIR_RO (FORBID|FORCE|ONLY)_(DOWNLOAD|EXTRACT) DOWNLOAD_\w+ VERIFY_DOWNLOAD_\w+ CONNECT_TIMEOUT \w*MIRROR(_BASE_URL)?
  PARALLEL_JOBS LOAD USE_PIPES CONFIG_SHELL\w* LOG_\w+ DEBUG_(CT\w*|PAUSE_STEPS|INTERACTIVE) ALLOW_BUILD_AS_ROOT\w*
  OVERR?IDE_CONFIG_GUESS_SUB NO_OVERR?IDE_LC_MESSAGES COMPLIBS_CHECK \w+_VERBOS(ITY(_\d)?|E_LEVEL) KERNEL_LINUX_INSTALL_CHECK \w+_ENABLE_WERROR
  COMP_TOOLS(_(?!FOR_HOST)\w+)? (AUTOCONF|AUTOMAKE|BISON|LIBTOOL|M4|MAKE|DTC)_\w+`);

/** xt always does what these ask for, so that only turning one off is a loss. */
const ALWAYS = anyOf(`
  SHARED_LIBS USE_SYSROOT REMOVE_DOCS STRIP_HOST_TOOLCHAIN_EXECUTABLES TOOLCHAIN_CMAKE_TOOLCHAIN_FILE
  BINUTILS_DETERMINISTIC_ARCHIVES CC_GCC_USE_GRAPHITE CC_GCC_LIBSTDCXX`);

/**
 * xt also does what these ask for. Turning one off is harmless, or is reported through another option of its choice.
 */
const SATISFIED = anyOf(String.raw`
  BINUTILS_PLUGINS BINUTILS_LINKER_LD ARCH_BINFMT_ELF THREADS_(NATIVE|POSIX) CC_GCC_DISABLE_PCH DEMULTILIB
  \w+_SRC_RELEASE \w+_USE_(GNU|WWW_KERNEL_ORG|UCLIBC_NG_ORG) COMP_LIBS_(GMP|MPFR|MPC|ISL|EXPAT|NCURSES) GMP MPFR MPC ISL
  ARCH_POWERPC_ABI_DEFAULT \w+_PATCH_GLOBAL
  EXPAT NCURSES LIBC_NEWLIB_EXTRA_SECTIONS ARCH_XTENSA_FSF
  STRIP_TARGET_TOOLCHAIN_EXECUTABLES LIBC_UCLIBC_(IPV6|WCHAR|FENV|HAS_SSP) ARCH_FLOATING_PRECISION_UNSPECIFIED`);

/** String settings that match what xt does anyway. */
const SAME_TEXT = anyOf(String.raw`
  SYSROOT_NAME=sysroot BINUTILS_LINKERS_LIST=ld BINUTILS_LINKER_DEFAULT=bfd THREADS=(nptl|musl|posix)
  \w+_PATCH_ORDER=global ARCH_POWERPC_ABI=(eabi|elfv2)
  CC_GCC_(LIBSTDCXX|LTO_ZSTD|LIBSSP)=m`);

/** Switches that are on by default, besides those in `ALWAYS`. If one is off, the user chose that. */
const ON_BY_DEFAULT = anyOf(String.raw`
  ARCH_(USE_MMU|ARM_EABI|ARM_TUPLE_USE_EABIHF) DEMULTILIB CREATE_LDSO_CONF INSTALL_LICENSES SHOW_CT_VERSION LIBC_XLDD
  CC_CXA_ATEXIT CC_GCC_(STATIC_LIBSTDCXX|USE_LTO|LIBMPX|LTO_ZSTD|CONFIG_TLS|TM_CLONE_REGISTRY|SJLJ_EXCEPTIONS|LDBL_128)
  \w+_ENABLE_TARGET_OPTSPACE \w+_GCC_LIBSTDCXX BINUTILS_(RELRO|FOR_TARGET_\w+) GDB_(CROSS|CROSS_PYTHON|GDBSERVER)
  GLIBC_(ENABLE_(DEBUG|OBSOLETE_RPC|WERROR|COMMON_FLAG)|FORCE_UNWIND) MINGW_(SECURE_API|TOOLS) DUMA_(SO|CUSTOM_WRAPPER)
  LIBC_NEWLIB_(NANO_)?(FVWRITE_IN_STREAMIO|ATEXIT_DYNAMIC_ALLOC|GLOBAL_ATEXIT|MULTITHREAD)
  LIBC_NEWLIB_(UNBUF_STREAM_OPT|FSEEK_OPTIMIZATION|WIDE_ORIENT|NANO_(LITE_EXIT|REENT_SMALL|NANO_\w+))
  LIBC_PICOLIBC_(IO_C99FMT|LITE_EXIT|MULTITHREAD|RETARGETABLE_LOCKING|NANO_MALLOC) NCURSES_(NEW_ABI|HOST_DISABLE_DB)
  LIBC_UCLIBC_(FENV|HAS_SSP|USE_GNU_SUFFIX) USE_PIPES OVERRIDE_CONFIG_GUESS_SUB VERIFY_DOWNLOAD_DIGEST SAVE_TARBALLS
  LOG_(PROGRESS_BAR|TO_FILE|FILE_COMPRESS) RM_RF_PREFIX_DIR PREFIX_DIR_RO KERNEL_LINUX_INSTALL_CHECK
  CC_GCC_(LIBSTDCXX_(HOSTED_DISABLE|VERBOSE)|MIPS_(LLSC|SYNCI))`);

export function isOnByDefault(name: string): boolean {
  return ALWAYS.test(name) || ON_BY_DEFAULT.test(name);
}

/** The options that were not refused, sorted by what became of them. */
export interface Leftovers {
  carried: Assignment[];
  lost: Loss[];
  aboutTheRun: Assignment[];
  /** Derived, or asking for what xt does anyway. */
  needless: Assignment[];
  /** Off or empty, and not reflected in the generated config. */
  off: Assignment[];
}

/**
 * Sorts the options for the report. Only those in `origins` count as carried over, even if the importer read others.
 */
export function sortLeftovers(
  ledger: Ledger,
  origins: ReadonlySet<string>,
  components: readonly ComponentName[],
): Leftovers {
  const leftovers: Leftovers = { carried: [], lost: ledger.losses(), aboutTheRun: [], needless: [], off: [] };
  for (const { name, option, isClaimed } of ledger.remaining()) {
    const isCarried = origins.has(name) && (textOf(option) !== "" || isOnByDefault(name));
    const place = isCarried ? "carried" : placeOf(name, option, isClaimed, ledger.isFull);
    if (place !== "lost") leftovers[place].push(option);
    else if (ALWAYS.test(name)) leftovers.lost.push({ option, reason: "xt always does this." });
    else leftovers.lost.push({ option, reason: reasonFor(name, ledger, components) });
  }
  leftovers.lost.sort((a, b) => a.option.line - b.option.line);
  return leftovers;
}

function placeOf(name: string, option: Assignment, isClaimed: boolean, isFull: boolean): keyof Leftovers {
  const state = stateOf(option);
  // A full .config lists every option that is off, so that is no choice of the user's, and nor is an empty string. In a
  // defconfig, the user turned the option off.
  const isUsuallyOff = !isOnByDefault(name) && (isFull || (option.form === "quoted" && option.value === ""));
  if (state === "n" && isUsuallyOff && !name.startsWith("?")) return "off";
  if (ABOUT_THE_RUN.test(name) && !DERIVED.test(name)) return "aboutTheRun";
  if (isClaimed) return state === "n" ? "off" : "needless";
  const isSame =
    state === "y" ? ALWAYS.test(name) || SATISFIED.test(name) : SAME_TEXT.test(`${name}=${textOf(option)}`);
  return isSame || DERIVED.test(name) ? "needless" : "lost";
}
