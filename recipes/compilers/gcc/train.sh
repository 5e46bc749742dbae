#!/bin/sh
# train ORDINARY INSTRUMENTED DIRECTORY ARGUMENT…: stands in for a driver while GCC's libraries are built. The ordinary
# driver does the work, and the instrumented one compiles the file again into DIRECTORY, in the ways that people do.
ordinary=$1 instrumented=$2 directory=$3
shift 3
"$ordinary" "$@" || exit

previous='' source='' object=''
for word; do
  shift
  case $previous:$word in
    *:-S) exit 0 ;;
    *:-o) ;;
    -o:*) object=$word ;;
    *.c | *.cc | *.cpp | *.[fF]90) source=$word; set -- "$@" "$word" ;;
    *) set -- "$@" "$word" ;;
  esac
  previous=$word
done
case $source:$object in :* | *conftest*) exit 0 ;; *.o | *.obj) ;; *) exit 0 ;; esac
# A tiny file teaches only how the compiler starts.
[ "$(wc -c <"$object")" -gt 8000 ] || exit 0
number=$(echo "${source##*/}" | cksum | cut -d ' ' -f 1)
# Many files are compiled twice, for a static and a shared library.
mkdir "$directory/$number" 2>/dev/null || exit 0

# There is less C than C++, and the analyzer takes only C.
case $source in
  *.c) ways='usual debug fast lto analyzer' ;;
  *) ways=$(echo usual usual symbols debug debug fast small lto | cut -d ' ' -f $((number % 8 + 1))) ;;
esac
for way in $ways; do
  case $way in
    usual) flags='-O2 -g0 -Wall' ;;
    symbols) flags='-O2 -g' ;;
    debug) flags='-O0 -g' ;;
    fast) flags='-O3 -g0 -ffast-math' ;;
    small) flags='-Os -g0' ;;
    lto) flags='-O2 -g0 -flto' ;;
    analyzer) flags='-O2 -g0 -fanalyzer' ;;
  esac
  # Not every file compiles in every way, and one that fails has still been of use.
  "$instrumented" "$@" $flags -o "$directory/$number/$way.o" 2>/dev/null || :
done
