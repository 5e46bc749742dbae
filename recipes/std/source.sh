# Functions for making a component's tree in the current directory. They use those of unpack.sh, and $component.

# extract FILE [TAR_OPTION…]: an archive's one directory becomes the top. Dot files beside that are kept too.
extract() {
  local scratch visible
  scratch=$(mktemp -d -p .)
  unpack_into "$scratch" "$1" "the archive of $component" --wildcards --no-wildcards-match-slash "${@:2}"
  # What macOS adds to an archive.
  rm -rf "$scratch"/{._*,.DS_Store,__MACOSX}
  visible=("$scratch"/*)
  if [ ${#visible[@]} = 1 ] && [ -d "$visible" ] && [ ! -L "$visible" ]; then
    find "$visible" -mindepth 1 -maxdepth 1 -exec mv -t . {} +
    rmdir "$visible"
  fi
  find "$scratch" -mindepth 1 -maxdepth 1 -printf '%P\0' | while IFS= read -rd '' name; do
    [ -e "$name" ] || [ -L "$name" ] || mv -T "$scratch/$name" "./$name"
  done
  rm -r "$scratch"
}

# add_patches INPUT NAME: adds to $patches the file of that name, or else the patches of a directory, by name.
add_patches() {
  local file before=${#patches[@]}
  if [ -f "$1/$2" ]; then patches+=("$1/$2"); return; fi
  for file in "$1"/*; do
    if [[ -f $file && $file =~ \.(patch|diff)(\.(gz|xz|bz2|zst|lz))?$ ]]; then patches+=("$file"); fi
  done
  [ ${#patches[@]} -gt "$before" ] || refuse "the directory $2 holds no .patch or .diff file. Name each patch instead."
}

patches_fit() {
  local file
  for file in "${patches[@]}"; do
    as_text "$file" "the patch ${file##*/}" >"$TMPDIR/patch"
    patch -p1 --batch --forward --dry-run <"$TMPDIR/patch" >/dev/null 2>&1 || return 1
  done
}

# Applies $patches, and prints a row for each.
apply_patches() {
  local file name
  for file in "${patches[@]}"; do
    name=${file##*/}
    echo "Applying $name" >&2
    as_text "$file" "the patch $name" >"$TMPDIR/patch"
    patch -p1 --batch --forward --no-backup-if-mismatch <"$TMPDIR/patch" >"$TMPDIR/applied" 2>&1 ||
      refuse "the patch $name does not apply to $component $version:"$'\n'"$(grep -v '^Hunk .* succeeded' "$TMPDIR/applied")"
    printf '%s\t%s\t%s\n' "$component" "patch:$name" "$(sha256sum <"$file" | cut -c-64)"
  done
}
