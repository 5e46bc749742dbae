/** Applied in order, to a name in capitals with no `CT_`. Most of these changed in crosstool-NG 1.24. */
const RENAMED: [RegExp, string][] = [
  [/^CC_(GCC_)?(VERSION$|V_|CUSTOM)/, "GCC_$2"],
  [/^CC_((CORE_)?EXTRA_CONFIG_ARRAY|ENABLE_CXX_FLAGS|STATIC_LIBSTDCXX)$/, "CC_GCC_$1"],
  [/^KERNEL_(LINUX_)?(VERSION$|V_|CUSTOM)/, "LINUX_$2"],
  [/^KERNEL_MINGW32$/, "KERNEL_WINDOWS"],
  [/^LIBC_MINGW$/, "LIBC_MINGW_W64"],
  [/^WINAPI_/, "MINGW_W64_"],
  [/^LIBC_UCLIBC$/, "LIBC_UCLIBC_NG"],
  [/^(LIBC_)?UCLIBC_(NG_)?(VERSION$|V_|CUSTOM|SRC_|DEVEL_)/, "UCLIBC_NG_$3"],
  [/^LIBC_(AVR_LIBC|MUSL|NEWLIB)_(V_|CUSTOM|LINARO_)/, "$1_$2"],
  [/^LIBC_GLIBC_(?!SHOW$|PKG_KSYM$)/, "GLIBC_"],
  [/^LIBC_(LOCALES|OLDEST_ABI|DISABLE_VERSIONING|ENABLE_FORTIFIED_BUILD)$/, "GLIBC_$1"],
  [/^(GCC|BINUTILS|GDB|LINUX|GLIBC|MUSL|NEWLIB|AVR_LIBC|UCLIBC_NG)_CUSTOM$/, "$1_SRC_CUSTOM"],
  [/^ARCH_XTENSA_CUSTOM$/, "XTENSA_CUSTOM"],
  [/^CC_GCC_DEC_FLOAT_/, "CC_GCC_DEC_FLOATS_"],
  [/^INSTALL_DIR_RO$/, "PREFIX_DIR_RO"],
  [/^STRIP_ALL_/, "STRIP_HOST_"],
  [/^THREADS_NPTL$/, "THREADS_NATIVE"],
];

/**
 * The current name of an option, however it was spelled. A name without `CT_` gets a leading "?", so it matches
 * nothing.
 */
export function currentName(written: string): string {
  const bare = /^(?:CONFIG_)?CT_(.*)/i.exec(written)?.[1];
  if (bare === undefined) return `?${written}`;
  return RENAMED.reduce((name, [old, current]) => name.replace(old, current), bare.toUpperCase());
}
