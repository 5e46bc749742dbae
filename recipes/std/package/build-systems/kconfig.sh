# Functions for configuring a Kconfig project in the current directory. They use those of unpack.sh.

# configure_kconfig [base=GOAL_OR_FILE | NAME=VALUE]…: of two with one name, the later wins.
configure_kconfig() {
  local word name base=defconfig
  local -A values=()
  local names=()
  for word; do
    name=${word%%=*}
    if [ "$name" = base ]; then base=${word#*=}; continue; fi
    name=${name#CONFIG_}
    [[ $word == *=* && $name =~ ^[A-Za-z0-9_]+$ ]] || refuse "the option $word is no setting. Write NAME=VALUE."
    [ -n "${values[$name]-}" ] || names+=("$name")
    values[$name]=$(kconfig_value "${word#*=}")
  done
  start_from "$base"
  for name in ${names[@]+"${names[@]}"}; do printf 'CONFIG_%s=%s\n' "$name" "${values[$name]}"; done >"$TMPDIR/settings"
  add_settings "$TMPDIR/settings"
  # An empty line takes the default. BusyBox gives up at the first question that has no answer.
  printf '\n%.0s' {1..30000} >"$TMPDIR/answers"
  make oldconfig <"$TMPDIR/answers" >/dev/null
  require_settings "$TMPDIR/settings"
}

kconfig_value() {
  if [[ $1 =~ ^([ynm]|-?[0-9]+|0x[0-9a-fA-F]+|\".*\")$ ]]; then
    printf %s "$1"
  else
    printf '"%s"' "$(sed 's/["\\]/\\&/g' <<<"$1")"
  fi
}

start_from() {
  if [[ $1 =~ ^[A-Za-z0-9_][A-Za-z0-9_+-]*config$ ]]; then
    make "$1" </dev/null >/dev/null 2>"$TMPDIR/said" ||
      refuse "the base $1 could not be made. Name one that this source has, such as defconfig."$'\n'"$(cat "$TMPDIR/said")"
  else
    [ -f "$1" ] || refuse "the base $1 is neither a goal, such as defconfig, nor a file. Name a file of yours through local()."
    as_text "$1" "the base ${1##*/}" | tr -d '\r' >"$TMPDIR/base"
    grep -qE '^(# )?CONFIG_' "$TMPDIR/base" || refuse "the base ${1##*/} holds no CONFIG_ line. Name a saved .config."
    cp "$TMPDIR/base" .config
  fi
}

# add_settings FILE: of two members of a choice, Linux takes the last that is set and BusyBox the first.
add_settings() {
  awk -F= 'FILENAME == ARGV[1] { given[$1]; given["# " $1 " is not set"]; next } !($1 in given)' "$1" .config >"$TMPDIR/rest"
  if [ -f Config.in ]; then cat "$1" "$TMPDIR/rest"; else cat "$TMPDIR/rest" "$1"; fi >.config
}

# require_settings FILE: Kconfig drops or overrules a setting without a word.
require_settings() {
  local line name actual needs is_wrong=
  while IFS= read -r line; do
    name=${line%%=*}
    actual=$(grep -m1 "^$name=" .config) || actual=$name=n
    if [ "$actual" = "$line" ] && grep -qE "^(# )?$name[= ]" .config; then continue; fi
    if ! needs=$(needs_of "${name#CONFIG_}"); then
      echo "error: there is no setting $name in this source."
    elif [ "$actual" = "$line" ]; then
      continue
    elif [ "$actual" = "$name=n" ]; then
      echo "error: $line did not take, and it stays off.${needs:+ It depends on $needs.}"
    else
      echo "error: $line did not take: it is ${actual#*=}. Another setting selects or limits it."
    fi
    is_wrong=yes
  done <"$1"
  [ -z "$is_wrong" ] || { echo "Mend the package's options. A setting also needs the menus that it lies in to be on."; exit 1; }
}

# needs_of NAME: prints what a setting depends on, and fails if there is no such setting.
needs_of() {
  find . -type f \( -name 'Kconfig*' -o -name Config.in \) -exec cat {} + | awk -v name="$1" '
    /^[ \t]*(menu)?config[ \t]/ || /^[a-z]/ { is_inside = $1 ~ /config$/ && $2 == name; is_found += is_inside }
    /^[ \t]*(---)?help/ { is_inside = 0 }
    is_inside && is_found == 1 && sub(/^[ \t]*depends on[ \t]+/, "") { needs = needs (needs ? ", and on " : "") $0 }
    END { print needs; exit !is_found }'
}
