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

# Without binfmt_misc, a program under qemu cannot start another. A script in each one's place can.
emulate_host() {
  local program
  while IFS= read -rd '' program; do
    [ "$(head -c4 "$program" | tail -c3)" = ELF ] || continue
    mv "$program" "$program.real"
    printf '#!/bin/sh\nexec %s -L %s -0 "$0" "%s.real" "$@"\n' "$1" "$2" "$program" >"$program"
    chmod +x "$program"
  done < <(find "$moved/bin" "$moved/libexec" "$moved/$tuple/bin" -type f -perm -100 ! -name '*.so*' -print0)
}
