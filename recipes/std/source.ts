import { derivation, download, local } from "../../engine/model/derivation.js";
import type { Derivation, Download, Recipe, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { catalogDownload } from "./catalog.js";
import type { Component } from "./component.js";
import { type Edit, edit, editIfNeeded, phase } from "./shell.js";
import functions from "./source.sh?raw";
import type { Spec } from "./spec.js";
import { ANY_UNPACKER, fileName, UNPACK_FUNCTIONS, unpackersFor } from "./unpack.js";

/**
 * The file at the top of a source tree that records where it came from. It has a line with the component, the version
 * and the archive's SHA-256, then a line for each patch.
 */
export const ORIGIN_FILE = ".xt-origin";

/** A script that fixes an unpacked tree, upstream's or Debian's. The `edit` is strict only for a release as published. */
export type FixUp = (edit: Edit) => Script;

export interface Unpacking {
  /** tar options that leave out what no step reads. Ignored where a patch may need more. */
  select?: readonly string[];
  fixUp?: FixUp;
}

/** A component's tree: unpacked, patched and ready to configure. */
export function source(spec: Spec, component: Component, { select = [], fixUp }: Unpacking = {}): Derivation {
  const origin = originOf(spec, component);
  const { patches, version } = spec.choiceOf(component);
  const isArchive = origin.kind === "download";
  const archives = isArchive && !origin.custom ? [origin.upstream?.file, origin.apt?.file] : [];
  return derivation({
    name: `${component.name}-source`,
    cost: component.unpackingCost ?? 3,
    tools: [...unpackersFor(...archives), ...(patches.length > 0 ? ["patch"] : [])],
    optionalTools: (isArchive && origin.custom) || patches.length > 0 ? ANY_UNPACKER : [],
    script: lines(
      UNPACK_FUNCTIONS,
      sh`eval ${functions}
cd "$out"
component=${component.name} patches=()`,
      ...patches.map((path) => sh`add_patches ${{ ...local(path, "patch"), isPatch: true }} ${fileName(path)}`),
      phase("unpack"),
      isArchive ? unpackFor(patches, origin, version, select) : copy(origin, version),
      sh`printf '%s\t%s\t%s\n' "$component" "$version" "$sha256" > "$TMPDIR/origin"`,
      patches.length > 0 && sh`apply_patches >> "$TMPDIR/origin"`,
      // The tree may have a link of this name, which must not be written through.
      sh`rm -rf ${ORIGIN_FILE}
cp "$TMPDIR/origin" ${ORIGIN_FILE}`,
      fixUp?.(isArchive && !origin.custom && patches.length === 0 ? edit : editIfNeeded),
    ),
  });
}

export type SourceTrees = [Component, Derivation][];

/** The source trees of components that need no `Unpacking` options. */
export function plainSources(spec: Spec, components: readonly Component[]): SourceTrees {
  return components.map((component) => [component, source(spec, component)]);
}

/** Where a component's files come from. */
export function originOf(spec: Spec, component: Component): Recipe {
  const { source: override, version, isOpen } = spec.choiceOf(component);
  if (!override) return catalogDownload(component, version, isOpen);
  if ("path" in override) return local(override.path, `${component.name}-files`);
  if ("git" in override) return { kind: "git", name: `${component.name}-files`, url: override.git, rev: override.rev };
  return download({ name: `${component.name}-archive`, ...override });
}

/** Unpacks only the selected files, unless a patch needs the others. This matters for GCC, which is mostly tests. */
function unpackFor(patches: readonly string[], file: Download, version: string, select: readonly string[]): Script {
  if (patches.length === 0 || select.length === 0) return unpack(file, version, select);
  if (!select.every((option) => option.startsWith("--exclude="))) return unpack(file, version, []);
  return lines(
    unpack(file, version, select),
    sh`if ! patches_fit; then
find . "$build" -mindepth 1 -delete`,
    unpack(file, version, []),
    sh`fi`,
  );
}

function unpack(file: Download, version: string, select: readonly string[]): Script {
  const { apt } = file;
  return lines(
    sh`extract ${file}/archive ${select}
version=${version} sha256=$(sha256sum < ${file}/archive | cut -c-64)`,
    apt && apt.version !== version && sh`[ "$sha256" != ${apt.sha256} ] || version=${apt.version}`,
    apt?.package.startsWith("gcc-") &&
      sh`# Debian's tarball holds the real one.
if [ ! -e configure ]; then mv ./* "$build"; extract "$build"/gcc-*.tar.xz ${select}; fi`,
  );
}

function copy(files: Recipe, version: string): Script {
  return sh`cp -a --no-preserve=links ${files}/. .
chmod -R u+w .
version=${version} sha256=$(find . -type f -print0 | sort -z | xargs -0r sha256sum | sha256sum | cut -c-64)`;
}
