# The functions that check's cases are written in. Expects $moved, $tuple, $sysroot, $exe and $emulator.

# Runs one of the toolchain's programs with no variable set.
tool() { env -i "$moved/bin/$tuple-$1" "${@:2}"; }

fail() { echo "error: $current: $*"; exit 1; }

# Starts a case, in a directory of its own.
begin() {
  current=$1
  echo "@phase $1"
  echo "$1" >>"$out/checked"
  cd "$(mktemp -d -p "$build")"
  cp "$programs"/* .
}

# Runs a program for the target. Libraries beside it are found first.
launch() { "${emulator[@]}" "./$1$exe"; }

# The program must print "ok", where it can be run at all.
expect_ok() {
  [ -s "$1$exe" ] || fail "no program was linked"
  [ ${#emulator[@]} = 0 ] || [ "$(launch "$1")" = ok ] || fail "the program did not print ok"
}

expect_text() { grep -qF -- "$1" <<<"$2" || fail "expected \"$1\" in: $2"; }

# The headers of the toolchain's own programs, as the objdump $1 prints them. It fails on scripts, which have none.
host_headers() {
  find "$moved"/{bin,libexec,lib/bfd-plugins,"$tuple"/bin} -type f -exec "$1" -p {} + 2>/dev/null || true
}

# The toolchain's programs must need nothing but glibc $1, and have no run path.
expect_portable() {
  local headers newest
  begin "programs that start anywhere"
  headers=$(host_headers objdump)
  newest=$(grep -oE 'GLIBC_[0-9.]+' <<<"$headers"$'\n'"GLIBC_$1" | sort -V | tail -n1)
  [ "$newest" = "GLIBC_$1" ] || fail "a program needs $newest"
  ! grep -E '^ *(RPATH|RUNPATH) ' <<<"$headers" || fail "a program has a run path"
  ! grep -E '^ *NEEDED +lib(gcc_s|stdc\+\+)' <<<"$headers" || fail "a program needs a library that glibc does not have"
}

# Runs a native program on the toolchain's own C library, which may be newer than the build root's.
through_own_loader() {
  local loader directory libraries=$moved/$tuple/lib64:$moved/$tuple/lib
  loader=$(readelf -l "$1" | sed -n 's/.*program interpreter: \(.*\)]$/\1/p')
  for directory in "$sysroot"/{,usr/}{lib/*-linux-*,lib64,lib}; do libraries+=:$directory; done
  env -i ${loader:+"$sysroot$loader" --library-path "$libraries"} "$@"
}

# Without binfmt_misc, a program under qemu cannot start another. A script in each one's place can.
emulate_host() {
  local program
  find "$moved/bin" "$moved/libexec" "$moved/$tuple/bin" -type f -perm -100 ! -name '*.so*' -print0 >"$TMPDIR/programs"
  while IFS= read -rd '' program; do
    [ "$(head -c4 "$program" | tail -c3)" = ELF ] || continue
    mv "$program" "$program.real"
    printf '#!/bin/sh\nexec %s -L %s -0 "$0" "%s.real" "$@"\n' "$1" "$2" "$program" >"$program"
    chmod +x "$program"
  done <"$TMPDIR/programs"
}
