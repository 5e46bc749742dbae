import { execFileSync } from "node:child_process";
import { buffer } from "node:stream/consumers";
import { pack } from "tar-stream";
import { ZipFile } from "yazl";
import { sha256 } from "../../../store/digest.js";

/** A member is `{ name, text }`, `{ name, link }` or a tar header. `listed` changes its row, and `false` drops that. */
function describePackage(members, { info = {}, alsoListed = [] } = {}) {
  const rows = members
    .filter(({ listed }) => listed !== false)
    .map(({ name, text = "", link, listed }) => ({
      _path: name,
      path_type: link === undefined ? "hardlink" : "softlink",
      sha256: sha256(text),
      ...listed,
    }));
  const facts = { "paths.json": { paths: [...rows, ...alsoListed] }, ...info };
  const described = Object.entries(facts)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ({ name: `info/${name}`, text: JSON.stringify(value) }));
  return { described, members };
}

function tarball(members) {
  const tar = pack();
  for (const { text = "", link, listed, ...header } of members) {
    if (link !== undefined) tar.entry({ ...header, type: "symlink", linkname: link });
    else if (header.type !== undefined) tar.entry(header);
    else tar.entry(header, Buffer.from(text));
  }
  tar.finalize();
  return buffer(tar);
}

function compress(program, input, ...options) {
  return execFileSync(program, ["-c", ...options], { input, maxBuffer: 1 << 28 });
}

export function zip(files) {
  const archive = new ZipFile();
  for (const [name, bytes] of Object.entries(files)) archive.addBuffer(bytes, name, { compress: false });
  archive.end();
  return buffer(archive.outputStream);
}

/** The bytes of a package. `spoil` may change the compressed tarball that holds its files. */
export async function makePackage(format, files, { spoil = (bytes) => bytes, ...options } = {}) {
  const { described, members } = describePackage(files, options);
  if (format === "conda-tar-bz2") return spoil(compress("bzip2", await tarball([...members, ...described])));
  return zip({
    "pkg-a.tar.zst": spoil(compress("zstd", await tarball(members))),
    "info-a.tar.zst": compress("zstd", await tarball(described)),
  });
}
