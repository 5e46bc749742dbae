# Functions for using a finished toolchain, and for running what it compiles. Call use_toolchain, then one run_ function.
# Other scripts go through these functions, and read none of their variables.

# use_toolchain DIRECTORY TUPLE SYSROOT SUFFIX SECONDS: SYSROOT lies in DIRECTORY, the target's programs end in SUFFIX,
# and each may run for SECONDS.
use_toolchain() {
  moved=$1 tuple=$2 sysroot=$1/$3 exe=$4 limited=(timeout --foreground --kill-after=5 "$5") emulator=()
}

# Runs one of the toolchain's programs with no variable set.
tool() { env -i "$moved/bin/$tuple-$1" "${@:2}"; }

# Prints where a file of the toolchain lies.
in_toolchain() { echo "$moved/$1"; }

# Prints the file name of a program for the target.
program_file() { echo "$1$exe"; }

can_run() { [ ${#emulator[@]} != 0 ]; }

# Prints where the target's programs run, or why they do not.
how_programs_run() { echo "$how"; }

# launch PROGRAM [ARGUMENT…]: runs a program of the current directory. Its status is 124 if it takes too long.
launch() { "${emulator[@]}" "./$1$exe" "${@:2}"; }

run_nothing() { how=$1 has_run=; }

# For a program that was started by other means than `launch`.
ran_elsewhere() { how=$1 has_run=yes; }

have_programs_run() { can_run || [ -n "${has_run-}" ]; }

run_natively() { how="on this machine" emulator=("${limited[@]}" env -i); }

# On the toolchain's own C library, which may be newer than the build root's.
run_on_own_libc() { how="on this machine" emulator=(through_own_loader); }

through_own_loader() {
  local loader directory libraries=$moved/$tuple/lib64:$moved/$tuple/lib
  loader=$(readelf -l "$1" | sed -n 's/.*program interpreter: \(.*\)]$/\1/p')
  for directory in "$sysroot"/{,usr/}{lib/*-linux-*,lib64,lib}; do libraries+=:$directory; done
  "${limited[@]}" env -i ${loader:+"$sysroot$loader" --library-path "$libraries"} "$@"
}

run_under_qemu() {
  # A sysroot of the user's may have an older libstdc++, or none.
  local qemu libraries=$moved/$tuple/lib64:$moved/$tuple/lib
  # `-L` does not apply to statx, with which glibc's loader for a 32-bit CPU asks whether these exist. Here they do not.
  libraries+=:$sysroot/lib:$sysroot/lib32
  qemu=$(command -v "$1") || { run_nothing "$1 is not installed"; return; }
  how="under $1" emulator=("${limited[@]}" env -i "$qemu" -L "$sysroot" -E LD_LIBRARY_PATH="$libraries")
}
