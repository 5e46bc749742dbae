# Functions for reading the files that a user names, whatever those are called.

refuse() { echo "error: $*" >&2; exit 1; }

# Prints the program that unpacks a file, going by its first bytes, or nothing. $2 is the file's name in messages.
unpacker_of() {
  local program=
  case $(od -An -tx1 -N6 "$1" | tr -d ' \n') in
    1f8b* | 1f9d*) program=gzip ;;
    fd377a585a00) program=xz ;;
    425a683[1-9]*) program=bzip2 ;;
    28b52ffd* | 5?2a4d18*) program=zstd ;;
    4c5a4950*) program=lzip ;;
    504b0304*) program=unzip ;;
  esac
  [ -z "$program" ] || command -v "$program" >/dev/null || refuse "$2 needs $program, which is not installed. Install it."
  echo "$program"
}

# unpack_into DIRECTORY FILE NAME [TAR_OPTION…]
unpack_into() {
  local program
  program=$(unpacker_of "$2" "$3") || exit
  if [ "$program" = unzip ]; then
    unzip -q "$2" -d "$1"
  else
    tar -C "$1" --no-same-owner ${program:+"--use-compress-program=$program"} -xf "$2" "${@:4}"
  fi || refuse "$3 could not be unpacked. Give a tar archive, compressed or not, or a zip file."
  chmod -R u+rwX "$1"
}

# as_text FILE NAME: prints a text file, which may be compressed, without its byte-order mark.
as_text() {
  local program plain=$1
  program=$(unpacker_of "$1" "$2") || exit
  [ "$program" != unzip ] || refuse "$2 is a zip file. Unpack it, and name what it holds."
  if [ -n "$program" ]; then
    plain=$(mktemp)
    "$program" -dc <"$1" >"$plain" || refuse "$2 is damaged: $program cannot unpack it."
  fi
  case $(od -An -tx1 -N4 "$plain" | tr -d ' \n') in
    fffe* | feff* | ??00??00 | 00??00??) refuse "$2 is UTF-16 text, which PowerShell's > writes. Save it as UTF-8." ;;
    efbbbf*) tail -c +4 "$plain" ;;
    *) cat "$plain" ;;
  esac
}
