import { posix } from "node:path";
import { buffer } from "node:stream/consumers";
import type { Entry } from "../../../../store/tree.js";
import type { Placement, SeedFormat } from "../../../model/root.js";
import { Damage } from "./damage.js";
import { entryPointScript, type ListedPath, MANIFEST_FILES, type Manifest, readManifest } from "./manifest.js";
import { type Member, members } from "./members.js";
import { checkLinkTarget, memberPath, placer } from "./placement.js";
import { relocateBinary, relocateText } from "./prefix.js";
import { TreeWriter } from "./tree-writer.js";

export interface Installation {
  format: SeedFormat;
  placement: Placement;
  /** An empty directory, which stands for the top of the root. */
  directory: string;
  signal?: AbortSignal | undefined;
}

/** What has been written for each path of the package. */
type Extracted = Map<string, Entry>;

/** Installs a conda package as its clients would, but runs nothing of it. Gives the entries that it made. */
export async function installPackage(archive: Buffer, installation: Installation): Promise<Entry[]> {
  const { format, placement, directory, signal } = installation;
  const place = placer(placement);
  const tree = new TreeWriter(directory);
  const extracted: Extracted = new Map();
  const manifestFiles = new Map<string, Buffer>();
  for await (const member of members(archive, format)) {
    signal?.throwIfAborted();
    const path = memberPath(member.header.name);
    const isPayload = path !== "" && !path.startsWith("info/") && member.header.type !== "directory";
    const destination = isPayload ? place(path) : undefined;
    if (destination !== undefined) extracted.set(path, await extract(member, destination, tree, extracted));
    else if (MANIFEST_FILES.includes(path)) manifestFiles.set(path, await buffer(member.contents));
    for await (const _ of member.contents) signal?.throwIfAborted();
  }

  // A .tar.bz2 may have its manifest last, so files are checked and relocated only now.
  const manifest = readManifest(manifestFiles);
  for (const { _path: path, path_type: type } of manifest.paths.values()) {
    const isWanted = type !== "directory" && place(memberPath(path)) !== undefined;
    if (isWanted && !extracted.has(path)) throw new Damage(`it lacks ${path}, which it lists`);
  }
  for (const [path, entry] of extracted) {
    const listed = manifest.paths.get(path);
    if (listed === undefined) throw new Damage(`it holds ${path}, which it does not list`);
    checkAndRelocate(entry, listed, placement.prefix, tree);
  }
  if (manifest.isPython) await writeEntryPoints(manifest, placement, tree);
  for (const [path, text] of Object.entries(placement.scripts ?? {})) {
    await tree.file(memberPath(path.slice(1)), true, [Buffer.from(text)]);
  }
  return tree.entries;
}

async function extract(member: Member, destination: string, tree: TreeWriter, extracted: Extracted): Promise<Entry> {
  const { name, type, mode, linkname } = member.header;
  if (type === "file") return tree.file(destination, (mode & 0o100) !== 0, member.contents);
  if (type === "symlink") {
    checkLinkTarget(memberPath(name), linkname ?? "");
    return tree.link(destination, linkname);
  }
  if (type !== "link") throw new Damage(`its ${name} is not a file, a directory or a link`);
  const original = extracted.get(memberPath(linkname ?? ""));
  if (original?.type !== "file") throw new Damage(`its ${name} is a hard link to ${linkname}, which was not unpacked`);
  return tree.file(destination, original.executable, [tree.read(original)]);
}

function checkAndRelocate(entry: Entry, listed: ListedPath, prefix: string, tree: TreeWriter): void {
  const { _path: path, prefix_placeholder: placeholder } = listed;
  const matches =
    entry.type === "file"
      ? listed.path_type === "hardlink" && listed.sha256 === entry.hash
      : listed.path_type === "softlink";
  if (!matches) throw new Damage(`its ${path} is not the file that it lists`);
  if (entry.type !== "file" || !placeholder) return;
  const isBinary = listed.file_mode === "binary";
  if (isBinary && Buffer.byteLength(prefix) > Buffer.byteLength(placeholder)) {
    throw new Damage(`its ${path} has no room for the prefix ${prefix}`);
  }
  tree.rewrite(entry, (isBinary ? relocateBinary : relocateText)(tree.read(entry), placeholder, prefix));
}

async function writeEntryPoints({ entryPoints }: Manifest, placement: Placement, tree: TreeWriter): Promise<void> {
  const { prefix, python } = placement;
  if (python === undefined) throw new Damage("it holds Python modules, and the part names no Python for them");
  const place = placer(placement);
  for (const entryPoint of entryPoints) {
    const { name, text } = entryPointScript(entryPoint, posix.join(prefix, python.program));
    const destination = place(`bin/${name}`);
    if (destination !== undefined) await tree.file(destination, true, [Buffer.from(text)]);
  }
}
