import { derivation, local } from "../../engine/derivation.js";
import type { Derivation } from "../../engine/recipe.js";
import { lines, sh } from "../../engine/script.js";
import { merge, relativizeLinks } from "../shell.js";
import { decompressors } from "../source.js";
import type { Spec } from "../spec.js";

export function builtSysroot(spec: Spec, parts: (Derivation | undefined)[]): Derivation {
  return derivation({ name: "sysroot", target: spec.target.text, script: merge(sh`"$out"`, ...parts) });
}

/** The user's own root file system, made safe to move. */
export function importedSysroot(spec: Spec, path: string): Derivation {
  const files = local(path, "root-file-system");
  const isArchive = /\.(tar(\.\w+)?|tgz|txz)$/.test(path);
  return derivation({
    name: "sysroot",
    target: spec.target.text,
    tools: isArchive ? decompressors(path) : [],
    script: lines(
      isArchive
        ? sh`tar -C "$out" --no-same-owner --anchored --exclude={,./}{dev,proc,run,sys} -xf ${files}/*
chmod -R u+rwX "$out"
find "$out" ! -type d ! -type f ! -type l -delete`
        : merge(sh`"$out"`, sh`${files}`),
      relativizeLinks(sh`"$out"`),
      sh`cd "$out"
[ -f usr/include/stdio.h ] || {
  echo "error: the sysroot" ${path} "has no usr/include/stdio.h. Add the C library's development files to it."; exit 1
}
# The linker finds what a library needs through this file, and knows nothing of Debian's directories.
if [ ! -s etc/ld.so.conf ]; then
  mkdir -p etc
  for directory in {,usr/}lib/*-linux-*; do [ ! -d "$directory" ] || echo "/$directory"; done > etc/ld.so.conf
fi`,
    ),
  });
}
