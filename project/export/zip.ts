import { lstatSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { ZipFile } from "yazl";
import { unlessMissing, XtError } from "../../common/errors.js";
import { count } from "../../common/format.js";
import { compareText } from "../../common/text.js";
import { streamToFile } from "../../store/files.js";
import { Root } from "../populate/root.js";
import type { Packing } from "./packing.js";

/** Writes a zip file in which each link is a copy of what it points to. Gives warnings. */
export async function writeZip({ tree, file, signal }: Packing): Promise<string[]> {
  const root = new Root(tree);
  const zip = new ZipFile();
  // A zip file holds local time, so this is the same bytes in every time zone.
  const time = { mtime: new Date(1980, 0, 2), forceDosTimestamp: true };
  const dropped: string[] = [];
  const twins: string[] = [];
  const entries: { name: string; source?: string; mode: number }[] = [];

  const list = (name: string, folder: string, ancestors: readonly string[]) => {
    entries.push({ name, mode: 0o040755 });
    const folded = new Set<string>();
    for (const child of readdirSync(root.onHost(folder)).sort(compareText)) {
      const path = `${name}/${child}`;
      if (child.includes("\\")) throw new XtError(`A zip file cannot hold the name ${path}. Use --format tar.xz.`);
      const real = root.resolve(join(folder, child));
      const stats = real === undefined ? undefined : unlessMissing(() => lstatSync(root.onHost(real)));
      if (real === undefined || !stats || ancestors.includes(real)) {
        dropped.push(path);
        continue;
      }
      if (folded.has(child.toLowerCase())) twins.push(path);
      folded.add(child.toLowerCase());
      if (stats.isDirectory()) list(path, real, [...ancestors, real]);
      else entries.push({ name: path, source: root.onHost(real), mode: stats.mode & 0o100 ? 0o100755 : 0o100644 });
    }
  };
  list(basename(tree), "/", ["/"]);

  const failed = new AbortController();
  zip.on("error", (error) => failed.abort(error));
  for (const { name, source, mode } of entries) {
    if (source === undefined) zip.addEmptyDirectory(name, { ...time, mode });
    else zip.addFile(source, name, { ...time, mode });
  }
  zip.end();
  await pipeline(zip.outputStream, streamToFile(file), { signal: AbortSignal.any([signal, failed.signal]) }).catch(
    (error: unknown) => {
      throw failed.signal.reason ?? error;
    },
  );
  const warn = (paths: string[], noun: string, fate: string) =>
    paths.length === 0 ? [] : [`${count(paths.length, noun)} ${fate}, such as ${paths[0]}.`];
  return [
    ...warn(dropped, "link", "led to nothing that a zip file can hold and had to be left out"),
    ...warn(twins, "name", "would clash with another on a disk that ignores case"),
  ];
}
