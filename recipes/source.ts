import { derivation, download, local } from "../engine/derivation.js";
import type { Derivation, Download, Recipe } from "../engine/recipe.js";
import { lines, type Script, sh } from "../engine/script.js";
import { catalogDownload } from "./catalog/catalog.js";
import type { Component } from "./catalog/components.js";
import { phase } from "./shell.js";
import type { Spec } from "./spec.js";

/** At the top of a source tree: a line of component, version and SHA-256 for the archive, then one for each patch. */
export const ORIGIN_FILE = ".xt-origin";

export interface Unpacking {
  /** tar options that leave out what no step reads. Ignored where a patch may need more. */
  select?: readonly string[];
  /** Mends the tree, whether it is upstream's or Debian's. */
  fixUp?: Script;
}

const DECOMPRESSORS: [RegExp, string][] = [
  [/\.t?xz$/, "xz"],
  [/\.t?bz2$/, "bzip2"],
  [/\.t?zst$/, "zstd"],
  [/\.lz$/, "lzip"],
];

/** The host programs that tar needs for some archives. */
export function decompressors(...files: (string | undefined)[]): string[] {
  return DECOMPRESSORS.filter(([pattern]) => files.some((file) => pattern.test(file ?? ""))).map(([, tool]) => tool);
}

/** A component's tree: unpacked, patched and ready to configure. */
export function source(spec: Spec, component: Component, { select = [], fixUp }: Unpacking = {}): Derivation {
  const origin = originOf(spec, component);
  const patches = spec.config.patches?.[component] ?? [];
  const version = spec.versions[component];
  const isArchive = origin.kind === "download";
  return derivation({
    name: `${component}-source`,
    cost: component === "gcc" || component === "linux" ? 15 : 3,
    tools: [
      ...(isArchive ? decompressors(origin.upstream?.file, origin.apt?.file) : []),
      ...(patches.length > 0 ? ["patch"] : []),
    ],
    script: lines(
      sh`set -o pipefail; cd "$out"`,
      phase("unpack"),
      isArchive ? unpackFor(patches, origin, version, select) : copy(origin, version),
      sh`printf '%s\t%s\t%s\n' ${component} "$version" "$sha256" > ${ORIGIN_FILE}`,
      ...patches.map((path) => applyPatch(component, path)),
      fixUp,
    ),
  });
}

function originOf(spec: Spec, component: Component): Recipe {
  const override = spec.config.sources?.[component];
  const version = spec.versions[component];
  if (!override) return catalogDownload(component, version, spec.askedVersions[component] === undefined);
  if ("path" in override) return local(override.path, `${component}-files`);
  if ("git" in override) return { kind: "git", name: `${component}-files`, url: override.git, rev: override.rev };
  return download({ name: `${component}-archive`, ...override });
}

/** GCC's tests are most of its files, so they stay out unless a patch fails without them. */
function unpackFor(patches: readonly string[], file: Download, version: string, select: readonly string[]): Script {
  if (patches.length === 0 || select.length === 0) return unpack(file, version, select);
  if (!select.every((option) => option.startsWith("--exclude="))) return unpack(file, version, []);
  return lines(
    unpack(file, version, select),
    sh`fits=true
for patch in ${patches.map(patchFile)}; do
  patch -p1 --batch --forward --dry-run < "$patch" > /dev/null 2>&1 || fits=false
done
if ! $fits; then
find . "$build" -mindepth 1 -delete`,
    unpack(file, version, []),
    sh`fi`,
  );
}

function unpack(file: Download, version: string, select: readonly string[]): Script {
  const { apt } = file;
  return lines(
    sh`extract() {
  mkdir .unpacked
  tar -C .unpacked --no-same-owner --wildcards --no-wildcards-match-slash -xf "$1" ${select}
  chmod -R u+rwX .unpacked
  local top=(.unpacked/*)
  [ \${#top[@]} = 1 ] && [ -d "$top" ] && [ ! -L "$top" ] || top=.unpacked
  find "$top" -mindepth 1 -maxdepth 1 -exec mv -t . {} +
  rm -r .unpacked
}
extract ${file}/archive
version=${version} sha256=$(sha256sum < ${file}/archive | cut -c-64)`,
    apt && apt.version !== version && sh`[ "$sha256" != ${apt.sha256} ] || version=${apt.version}`,
    apt?.package.startsWith("gcc-") &&
      sh`# Debian's tarball holds the real one.
if [ ! -e configure ]; then mv ./* "$build"; extract "$build"/gcc-*.tar.xz; fi`,
  );
}

function copy(files: Recipe, version: string): Script {
  return sh`cp -a --no-preserve=links ${files}/. . && chmod -R u+w .
version=${version} sha256=$(find . -type f -print0 | sort -z | xargs -0r sha256sum | sha256sum | cut -c-64)`;
}

function basename(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

function patchFile(path: string): Script {
  return sh`${local(path, "patch")}/${basename(path)}`;
}

function applyPatch(component: Component, path: string): Script {
  const name = basename(path);
  return sh`patch=${patchFile(path)}
echo Applying ${name}
patch -p1 --batch --forward --no-backup-if-mismatch < "$patch" > "$build/applied" 2>&1 || {
  echo "error: the patch" ${name} does not apply to ${component} "$version:"; grep -v '^Hunk .* succeeded' "$build/applied"; exit 1
}
printf '%s\t%s\t%s\n' ${component} patch:${name} "$(sha256sum < "$patch" | cut -c-64)" >> ${ORIGIN_FILE}`;
}
