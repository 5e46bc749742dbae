import { existsSync, lstatSync, mkdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UsageError, unlessMissing, XtError } from "../../common/errors.js";
import { formatBytes } from "../../common/format.js";
import { findProgram } from "../../engine/root/system/programs.js";
import { MANIFEST_DIRECTORY } from "../../recipes/manifest.js";
import { hashFile } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import { requireWritable } from "../destination.js";
import { billOfMaterials, readMaterials } from "../export/bill.js";
import { FORMATS, type FormatName } from "../export/formats.js";
import { copySources, holdSources, materialsOf } from "../export/sources.js";
import { copyResult, withResult } from "../held-result.js";
import { packagesFor } from "../prerequisites.js";
import { resultLink } from "../project.js";
import { openSubject, specOf, type UseOptions } from "../result.js";
import { interruptibly } from "../signals.js";
import { withStaging } from "../staging.js";
import { print, printJson, say } from "../views/output.js";

export interface ExportOptions extends UseOptions {
  output?: string;
  format?: FormatName;
  sources?: boolean;
  json?: boolean;
}

export async function exportResult(name: string, options: ExportOptions): Promise<void> {
  const subject = await openSubject(name, options);
  const { project, goal } = subject;
  const { store } = project.workspace;
  const spec = specOf(subject);
  const top = basename(resultLink(project, goal.name));
  const { archive, format } = chooseArchive(top, options, spec?.host.os === "windows" ? "zip" : "tar.xz");
  const files = { archive, checksum: `${archive}.sha256`, bill: `${archive.slice(0, -format.length)}cdx.json` };
  requireExportable(Object.values(files), format, store.root);

  const pack = async (tree: string, bill: string, staging: string, signal: AbortSignal) => {
    const file = join(staging, "archive");
    for (const warning of await FORMATS[format].pack({ tree, file, signal })) say(`warning: ${warning}`);
    const { size } = statSync(file);
    const sha256 = await hashFile(file, size);
    writeFileSync(join(staging, "checksum"), checksumLine(sha256, basename(archive)));
    writeFileSync(join(staging, "bill"), bill);
    for (const [part, path] of Object.entries(files)) renameSync(join(staging, part), resolve(path));
    return { sha256, size };
  };
  const { sha256, size } = await withResult(subject, async (held) => {
    const { path, record } = held;
    const session = held.requireSession();
    const listed = readMaterials(path);
    const sources = options.sources || !listed ? await holdSources(subject, session, options.sources) : new Map();
    const materials = listed ?? materialsOf(project, sources);
    const bill = billOfMaterials({ name, digest: record.output.hash, spec, materials });
    return interruptibly(async (signal) => {
      say(`Packing ${name} (${formatBytes(record.bytes)}${options.sources ? ", and its sources" : ""}).`);
      const tree = join(session.scratch(), top);
      await copyResult(held, tree, signal);
      writeFileSync(vacate(tree, "sbom.cdx.json"), bill);
      if (options.sources) await copySources(subject, sources, vacate(tree, "sources"));
      return withStaging(dirname(resolve(archive)), archive, (staging) => pack(tree, bill, staging, signal));
    });
  });
  if (options.json) return printJson({ ...files, sha256, size });
  print(Object.values(files).join("\n"));
}

function chooseArchive(top: string, { output = ".", format: asked }: ExportOptions, usual: FormatName) {
  const names = Object.keys(FORMATS) as FormatName[];
  const named = names.find((format) => output.endsWith(`.${format}`));
  if (output.endsWith("/") || (named === undefined && output !== "" && existsSync(`${output}/`))) {
    const format = asked ?? usual;
    return { archive: join(output, `${top}.${format}`), format };
  }
  if (named === undefined) {
    const endings = names.map((format) => `.${format}`).join(", ");
    throw new UsageError(`--output ${output} names no archive. End it in one of ${endings}, or in / for a directory.`);
  }
  if (asked !== undefined && asked !== named)
    throw new UsageError(`--format is ${asked}, and --output ends in .${named}. Drop --format, or make them agree.`);
  return { archive: output, format: named };
}

function requireExportable(files: string[], format: FormatName, store: string): void {
  for (const file of files) {
    requireWritable(dirname(file), store);
    if (existsSync(`${file}/`)) throw new UsageError(`${file} is a directory. Move it away, or give another --output.`);
  }
  const missing = FORMATS[format].programs.filter((program) => !findProgram(program)).map((program) => ({ program }));
  if (missing.length > 0)
    throw new UsageError(`A .${format} needs ${packagesFor(missing).join(" and ")}. Install it, or use --format zip.`);
}

/** A free path in a tree's manifest directory, reached through no link. */
function vacate(tree: string, name: string): string {
  let path = tree;
  for (const part of MANIFEST_DIRECTORY.split("/")) {
    path = join(path, part);
    if (unlessMissing(() => lstatSync(path))?.isDirectory() === false)
      throw new XtError(`An export adds files under ${MANIFEST_DIRECTORY}, so its ${part} must be a plain directory.`);
    mkdirSync(path, { recursive: true });
  }
  removeTree(join(path, name));
  return join(path, name);
}

/** As sha256sum writes it: a leading backslash says that the name has escapes. */
function checksumLine(hash: string, file: string): string {
  const escaped = file.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
  return `${escaped === file ? "" : "\\"}${hash}  ${escaped}\n`;
}
