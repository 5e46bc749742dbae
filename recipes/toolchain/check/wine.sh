# Functions for running Windows programs under wine. They extend toolchain.sh, and share its variables.

# Gives wine a prefix of its own, once.
start_wine() {
  local program
  [ -z "${is_wine_started-}" ] || return 0
  program=$(command -v wine) || { no_wine "wine is not installed"; return; }
  [ -d /proc/self ] || { no_wine "wine needs /proc, which a chroot lacks"; return; }
  # The overrides keep wine from looking for Mono and Gecko, and from making menu entries.
  wine=(env -i HOME="$TMPDIR" TMPDIR="$TMPDIR" PATH="$PATH" WINEPREFIX="$TMPDIR/wine" WINEDEBUG=-all
    WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=" WINEPATH="$(dll_directories)" "$program")
  # This one starts alone, because two that make a prefix at once can both fail.
  starts_under_wine cmd || { cat "$TMPDIR/wine.log"; no_wine "wine does not start here"; return; }
  # Without a program that stays, wine would shut down and start again around each test. This one ends with the step.
  mkfifo "$TMPDIR/keeps-wine"
  "${wine[@]}" cmd <"$TMPDIR/keeps-wine" >>"$TMPDIR/wine.log" 2>&1 &
  exec 9>"$TMPDIR/keeps-wine"
  is_wine_started=true
}

dll_directories() { find "$moved/$tuple/" -name '*.dll' -printf 'Z:%h\n' | sort -u | paste -sd';'; }

starts_under_wine() { timeout --foreground 600 "${wine[@]}" "$1" /c exit </dev/null >>"$TMPDIR/wine.log" 2>&1 9>&-; }

no_wine() { wine_problem=$1; return 1; }

# Prints why the last of these functions failed.
why_no_wine() { echo "$wine_problem"; }

# has_wine BITS: whether wine runs programs of that size. Its own programs tell, so that a broken toolchain still fails.
has_wine() {
  start_wine || return
  if [ -d "$TMPDIR/wine/drive_c/windows/syswow64" ]; then
    [ "$1" = 64 ] || starts_under_wine 'C:\windows\syswow64\cmd.exe'
  else
    [ "$1" = 32 ]
  fi || no_wine "this wine runs no $1-bit programs"
}

# Windows programs end their lines with a carriage return too.
through_wine() { "${limited[@]}" "${wine[@]}" "$@" 9>&- | tr -d '\r'; return "${PIPESTATUS[0]}"; }

# run_under_wine BITS
run_under_wine() {
  if has_wine "$1"; then how="under wine" emulator=(through_wine); else run_nothing "$(why_no_wine)"; fi
}

# host_under_wine BITS: has `tool` run a Windows host's programs, or fails.
host_under_wine() {
  has_wine "$1" || return
  tool() { through_wine "$moved/bin/$tuple-$1.exe" "${@:2}"; }
}
