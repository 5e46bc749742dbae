# A git checkout, or a distribution's tarball, comes without the script.
make_configure() {
  [ ! -f configure ] || { chmod +x configure; return; }
  [ -f configure.ac ] || { echo "error: the source has no configure or configure.ac. Set \`directory\`, or use another build system." >&2; exit 1; }
  command -v autoreconf >/dev/null || { echo "error: the source has no configure, and making one needs automake. Install it." >&2; exit 1; }
  autoreconf --force --install
}

# When libtool installs a library that needs another of its package, it links it again and looks in /usr/lib.
keep_libtool_off_the_build_machine() {
  find . -name libtool -type f -exec sed -i 's|add_dir=-L$libdir$|add_dir=-L$inst_prefix_dir$libdir|' {} +
}

# The macro AX_GCC_ARCHFLAG picks an -march by asking the CPU that it runs on.
notice_cpu_guess() {
  if grep -qs 'checking for x86 cpuid' config.log; then
    echo "@notice configure asked this machine's CPU what to build for, so the result may not run on another. Give it --without-gcc-arch."
  fi
}
