# Functions for running a target's programs in a package's tests.

# write_emulator FILE QEMU SYSROOT LIBRARIES
# `-L` does not apply to statx, with which glibc's loader for a 32-bit CPU asks whether /lib exists. Here it does not.
write_emulator() {
  printf '#!/bin/sh\nexec "%s" -L "%s" -E LD_LIBRARY_PATH="${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}%s" "$@"\n' "$2" "$3" "$4:$3/lib" >"$1"
  chmod +x "$1"
}

# write_loader FILE READELF SYSROOT LIBRARIES: for the build machine's CPU. The root's own C library may be too old.
write_loader() {
  cat >"$1" <<END
#!/bin/sh
loader=\$("$(command -v "$2")" -l "\$1" | sed -n 's/.*program interpreter: \(.*\)]\$/\1/p')
[ -n "\$loader" ] || exec "\$@"
exec "$3\$loader" --library-path "\${LD_LIBRARY_PATH:+\$LD_LIBRARY_PATH:}$4:$3/lib:$3/usr/lib" "\$@"
END
  chmod +x "$1"
}

# emulate_programs EMULATOR DIRECTORY: a makefile runs what it built by name, so a script takes each program's place.
emulate_programs() {
  local program
  find "$(realpath "$2")" -type f -perm -100 ! -name '*.so' ! -name '*.so.*' -print0 >"$TMPDIR/programs"
  while IFS= read -rd '' program; do
    [ "$(head -c4 "$program" | tail -c3 | tr -d '\0')" = ELF ] || continue
    [ "$(od -An -j18 -N2 "$program")" = "$(od -An -j18 -N2 "$TMPDIR/sample.o")" ] || continue
    mv "$program" "$program.real"
    printf '#!/bin/sh\nexec "%s" "%s.real" "$@"\n' "$1" "$program" >"$program"
    chmod +x "$program"
    touch -r "$program.real" "$program"
  done <"$TMPDIR/programs"
}

# run PROGRAM [ARGUMENT…]: a plain name is one that a package installed, unless it is here.
run() {
  local program
  for program in "$1" "$XT_SYSROOT"/usr/{bin,sbin}/"$1"; do
    [ ! -f "$program" ] || { "$EMULATOR" "$(realpath -s "$program")" "${@:2}"; return; }
  done
  echo "error: run: $1 is neither here nor among the programs that the package installed" >&2
  return 127
}
