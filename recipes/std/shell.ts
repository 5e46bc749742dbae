import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, type ScriptValue, sh } from "../../engine/model/script.js";

/** A file of xt's without its comment lines, so that editing those rebuilds nothing. */
export function withoutComments(text: string): string {
  return text.replace(/^[ \t]*(#( .*)?)?\n/gm, "");
}

/** Defines the functions of one of xt's `.sh` files in a script. */
export function shellFunctions(file: string): Script {
  return sh`eval ${withoutComments(file)}`;
}

export function phase(name: string): Script {
  return sh`echo @phase ${name}`;
}

/** Lays trees over a directory as writable copies. Later ones win. */
export function merge(directory: Script, ...trees: (Derivation | Script | undefined)[]): Script {
  return lines(
    sh`mkdir -p ${directory}`,
    ...trees.map(
      (tree) =>
        tree &&
        sh`cp -a --no-preserve=links --remove-destination ${tree}/. ${directory}
chmod -R u+w ${directory}`,
    ),
  );
}

/** As `merge`, for a directory that xt did not lay out. Where it has a link, such as lib to lib64, files follow that. */
export function mergeThroughLinks(directory: Script, tree: Derivation | Script): Script {
  return sh`(cd ${tree} && find . -type d -exec mkdir -p ${directory}/{} \; &&
  find . ! -type d -exec cp -P --remove-destination --parents -t ${directory} {} +)
chmod -R u+w ${directory}`;
}

/** Installs with `DESTDIR=$out/stage`, which `UNSTAGE` then flattens, so that `$out` holds what `$prefix` would. */
export const STAGE = sh`DESTDIR="$out/stage"`;

/** libtool archives hold absolute paths, which break a moved toolchain. */
export const DROP_LIBTOOL_ARCHIVES = sh`find "$out" -name '*.la' -delete`;

export const UNSTAGE = sh`find "$out/stage$prefix" -mindepth 1 -maxdepth 1 -exec mv -t "$out" {} +
rm -r "$out/stage"
${DROP_LIBTOOL_ARCHIVES}`;

/**
 * Runs a program such as ninja, which takes `-jN` but cannot use make's jobserver. It reserves the job slots that are
 * free when it starts. On a remote worker there is no jobserver, and MAKEFLAGS is already a plain `-jN`.
 */
export function withFreeSlots(command: Script): Script {
  return sh`(
  if [[ $MAKEFLAGS == *--jobserver-auth=* ]]; then
    slots=$(dd iflag=nonblock bs=8k count=1 <&3 2>/dev/null) || true
    trap 'printf %s "$slots" >&4' EXIT
    MAKEFLAGS=-j$((\${#slots} + 1))
  fi
  ${command} "$MAKEFLAGS"
)`;
}

/** Edits a file with sed, and fails if that changes nothing, as when a new release has moved what it looks for. */
export function edit(file: ScriptValue, ...sed: ScriptValue[]): Script {
  return sh`sed -i.unedited ${sed} ${file}
if cmp -s ${file} ${file}.unedited; then echo "error: xt's edit of" ${file} "no longer applies" >&2; exit 1; fi
rm ${file}.unedited`;
}

export type Edit = typeof edit;

/** As `edit`, for files of the user's, who may have made the change already. */
export const editIfNeeded: Edit = (file, ...sed) => sh`sed -i ${sed} ${file}`;

export interface TextFile {
  text: string;
  executable?: boolean;
}

/** Writes files under `$out`. */
export function writeFiles(files: Readonly<Record<string, TextFile>>): Script {
  return lines(
    ...Object.entries(files).map(
      ([path, { text, executable }]) =>
        sh`install -D -m ${executable ? 755 : 644} /dev/null "$out"/${path}
printf %s ${text} > "$out"/${path}`,
    ),
  );
}

/** A derivation that holds text files from xt's own sources. */
export function textTree(name: string, files: Readonly<Record<string, string>>): Derivation {
  const entries = Object.entries(files).map(([path, text]) => [path, { text }]);
  return derivation({ name, script: writeFiles(Object.fromEntries(entries)) });
}

/** Turns absolute links under a directory into relative ones, taking that directory as their root. */
export function relativizeLinks(root: Script): Script {
  return sh`find ${root} -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
  ln -sfn "$(realpath -ms --relative-to="\${link%/*}" ${root}"$(readlink "$link")")" "$link"
done`;
}
