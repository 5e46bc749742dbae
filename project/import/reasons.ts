import { distance } from "fastest-levenshtein";
import type { ComponentName } from "../../recipes/toolchain/components.js";
import type { Ledger } from "./ledger.js";

/** The component that an option belongs to, by how its name starts. */
const OWNERS: [RegExp, ComponentName][] = [
  [/^(CC_)?GCC_|^CC_CXA_/, "gcc"],
  [/^BINUTILS_/, "binutils"],
  [/^GDB_/, "gdb"],
  [/^(KERNEL_)?LINUX_/, "linux"],
  [/^GLIBC_/, "glibc"],
  [/^(LIBC_)?MUSL_/, "musl"],
  [/^(LIBC_)?UCLIBC_/, "uclibc"],
  [/^MINGW_/, "mingw-w64"],
  [/^(LIBC_)?NEWLIB_/, "newlib"],
  [/^(LIBC_)?PICOLIBC_/, "picolibc"],
  [/^(LIBC_)?AVR_LIBC_/, "avr-libc"],
];

/** Options that have an effect only together with another, as in Kconfig. */
const DEPENDENT: [RegExp, string][] = [
  [/^HOST$/, "CT_CANADIAN=y"],
  [/^CC_GCC_MULTILIB_/, "CT_MULTILIB=y"],
  [/_CUSTOM_LOCATION$/, "the SRC_CUSTOM option of its package"],
  [/_DEVEL_(URL|BRANCH|REVISION|VCS\w*)$/, "the SRC_DEVEL option of its package"],
  [/^LOCAL_PATCH_DIR$/, "a choice of local patches, such as CT_PATCH_BUNDLED_LOCAL=y"],
  [/^OVERLAY_/, "CT_XTENSA_CUSTOM=y, and xt applies no overlays"],
  [/^ARCH_ARM_TUPLE_USE_EABIHF$/, "32-bit Arm and CT_ARCH_FLOAT_HW=y"],
  [/^ARCH_(ALPHA|MIPS|POWERPC|SH)_/, "a target that it applies to"],
  [/^LIBC_UCLIBC_USE_GNU_SUFFIX$/, "32-bit Arm"],
];

const REASONS: [RegExp, string][] = [
  [/^BINUTILS_(LINKER|GOLD|LD_WRAPPER)|MOLD/, "xt builds one linker, GNU ld."],
  [/^BINUTILS_FOR_TARGET/, "xt builds no binutils libraries for the target."],
  [/^GDB_NATIVE/, "xt builds no gdb for the target itself. Use gdbserver."],
  [/^INSTALL_LICENSES$/, "`xt export` adds the licence texts."],
  [/^TARBALL_RESULT/, "`xt export` makes the archive."],
  [/^(LIBC_XLDD|SHOW_CT_VERSION)$/, "This is crosstool-NG's own addition."],
  [/^CC_LANG_/, "xt builds C, C++ and Fortran."],
  [/DMALLOC/, "xt does not build this tool."],
  [/PATCH/, "xt applies none of crosstool-NG's patches. List your own under `patches`."],
  [/^CC_GCC_CORE_/, "xt builds GCC once, with no core compiler. See `configureFlags.gcc`."],
  [/^THREADS/, "xt builds the C library's usual threads, and none on bare metal."],
  [/NEWLIB_NANO/, "With newlib, xt builds its own nano variant, for --specs=nano.specs."],
  [/^COMP_LIBS_PICOLIBC$/, 'A toolchain has one C library. Add another with libc: "picolibc".'],
  [/^(COMP_LIBS_)?(CLOOG|PPL|GETTEXT|LIBICONV|LIBELF|ZLIB|ZSTD)(_|$)/, "xt does not build this library on its own."],
  [/^DUMA_(SO|CUSTOM_WRAPPER)$/, "`tools` adds DUMA with xt's own settings."],
  [/^CC_GCC_LIB(MPX|MUDFLAP)$|^GLIBC_(OLDEST_ABI|DISABLE_VERSIONING|USE_LIBIDN_ADDON)$/, "Upstream has dropped this."],
  [/_(SRC|DEVEL|CUSTOM)_|_VERY_/, "xt takes a release, or the whole of what `sources` names."],
  [/_V_\w+$/, "It chooses no version that xt uses. Name one under `versions`."],
  [/^(GMP|MPFR|MPC|ISL|NCURSES|EXPAT)_/, "xt builds it with its own settings. See `configureFlags` and `hostCflags`."],
  [
    /^EXTRA_\w+_FOR_(BUILD|HOST)$|^STATIC_TOOLCHAIN$/,
    "Give compiler flags as `hostCflags`, others as `configureFlags`.",
  ],
  [
    /(C|CXX|CXX_|LD)FLAGS$|OPTSPACE$|LIBC_\w+_(LTO|EXTRA_SECTIONS)$|INTERWORKING$|FORTIFIED_BUILD$|COMMON_FLAG$/,
    "`targetCflags` gives flags to all of the target's libraries.",
  ],
  [/^LIBC_UCLIBC_/, "Put uClibc-ng's settings in a file, and name it as `libcConfig`."],
  [/^STRIP_TARGET_/, "xt strips the target's libraries, unless `debugInfo` is true."],
  [/^CC_GCC_LIBSSP$/, "xt leaves the stack protector to the C library. `defaultStackProtector` turns it on."],
  [/^CC_GCC_LIB(GOMP|QUADMATH)$/, "xt builds it for Linux and Windows, and never for bare metal."],
  [/^(HOST|BUILD)(_(PREFIX|SUFFIX))?$/, "xt finds the build machine's compiler, and builds the host's."],
  [/^TARGET_ALIAS_SED_EXPR$/, "Give the prefix itself as `alias`."],
  [/^SYSROOT_/, "xt places the sysroot itself. To use a ready-made one, name it as `sysroot`."],
  [/^ARCH_FLOATING_PRECISION/, "Choose the precision with `fpu`, `arch` or `cpu`."],
  [/^DEMULTILIB$/, "xt keeps one library directory. On bare metal, `multilib` adds more."],
  [/^TOOLCHAIN_ENABLE_NLS$/, "xt builds without translations. `configureFlags` can pass --enable-nls."],
  [/^COMP_TOOLS_FOR_HOST$/, "xt ships no make or autotools in a toolchain."],
  [/^GLIBC_LOCALES$|LDSO_CONF/, "xt puts no locales and no ld.so.conf in the sysroot."],
  [/^GLIBC_CONFIGPARMS$/, "xt writes glibc's configparms itself. Use `configureFlags.glibc` or `patches`."],
  [/^MINGW_TOOL/, "xt does not build mingw-w64's tools."],
  [/^LIBC_PICOLIBC_DEFAULT_/, "Set the memory's layout in your own linker script."],
  [/^TEST_SUITE/, "xt installs no test suite. Its `check` step tries the toolchain."],
];

/** Why an option that nothing read is not carried over, and what to use in its place. */
export function reasonFor(name: string, ledger: Ledger, components: readonly ComponentName[]): string {
  const find = <T>(table: [RegExp, T][]) => table.find(([pattern]) => pattern.test(name))?.[1];
  const owner = find(OWNERS);
  if (owner === "gdb" && !components.includes(owner)) return "This toolchain has no gdb. CT_DEBUG_GDB=y asks for one.";
  if (owner && !components.includes(owner)) return `This toolchain has no ${owner}.`;
  const known = find(REASONS);
  // A known option needs a closer match, since real names such as TARGET_LDFLAGS and TARGET_CFLAGS are two edits apart.
  const meant = likelyName(name, ledger, known === undefined ? 2 : 1);
  if (name.startsWith("?")) return `crosstool-NG's options start with CT_.${meant ? ` Did you mean CT_${meant}?` : ""}`;
  const needed = find(DEPENDENT);
  if (needed) return `It has no effect without ${needed}.`;
  const fallback =
    owner && owner !== "linux"
      ? `xt has no switch for this. Give the flag that it stands for under \`configureFlags.${owner}\`.`
      : "xt has no such option.";
  return meant ? `xt does not know this name. Did you mean CT_${meant}?` : (known ?? fallback);
}

/** The known option that `name` is most likely a typo for. */
export function likelyName(name: string, { sought }: Ledger, maxEdits = 2): string | undefined {
  const typed = name.replace(/^\?(CONFIG_|CT-?|[CT]_|TC_)?/i, "").toUpperCase();
  // Names that differ in a number are the members of a choice.
  const differs = (candidate: string) => candidate.replace(/\d/g, "") !== typed.replace(/\d/g, "");
  const gap = (candidate: string) => distance(candidate.replaceAll("_", ""), typed.replaceAll("_", ""));
  const [best] = [...sought]
    .filter(
      (candidate) => candidate !== name && !candidate.startsWith("?") && (candidate === typed || differs(candidate)),
    )
    .sort((a, b) => gap(a) - gap(b));
  return best !== undefined && gap(best) <= (typed.length > 7 ? maxEdits : 1) ? best : undefined;
}
