import { gunzipSync } from "node:zlib";
import { parseElf } from "../../common/elf.js";

/** One piece of a container file: an archive's member or an ELF section. */
export interface Part {
  name: string;
  bytes: Buffer;
  /** Metadata that the container records for it. */
  date?: string;
  owner?: string;
  mode?: string;
}

export interface Container {
  noun: "member" | "section" | "compressed";
  parts: Part[];
}

const MAX_INFLATED_BYTES = 1 << 28;
const [AR_MAGIC, AR_HEADER_BYTES] = ["!<arch>\n", 60];
const TAR_BLOCK_BYTES = 512;

/** Takes apart an ar or tar archive, an ELF file or a gzip stream. Anything else, or a damaged one, gives undefined. */
export function openContainer(bytes: Buffer): Container | undefined {
  if (bytes.toString("latin1", 0, AR_MAGIC.length) === AR_MAGIC) return arMembers(bytes);
  if (bytes.toString("latin1", 257, 262) === "ustar") return tarMembers(bytes);
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) return inflate(bytes);
  const slice = (offset: number, length: number) => bytes.subarray(offset, offset + length);
  const sections = parseElf(slice)?.sections.filter(({ name }) => name !== "");
  return (
    sections && {
      noun: "section",
      parts: sections.map(({ name, offset, size }) => ({ name, bytes: slice(offset, size) })),
    }
  );
}

function fieldsOf(bytes: Buffer, start: number): (offset: number, length: number) => string {
  return (offset, length) => untilNul(bytes.toString("utf8", start + offset, start + offset + length)).trim();
}

function untilNul(text: string): string {
  return text.split("\0", 1)[0] ?? "";
}

function arMembers(bytes: Buffer): Container | undefined {
  const parts: Part[] = [];
  let longNames: Buffer = Buffer.alloc(0);
  for (let at = AR_MAGIC.length; at < bytes.length; ) {
    const field = fieldsOf(bytes, at);
    if (!/^\d+$/.test(field(48, 10))) return undefined;
    const size = Number(field(48, 10));
    const content = bytes.subarray(at + AR_HEADER_BYTES, at + AR_HEADER_BYTES + size);
    at += AR_HEADER_BYTES + size + (size % 2);
    let name = field(0, 16);
    if (name === "//") {
      longNames = content;
      continue;
    }
    if (/^\/\d+$/.test(name)) name = fieldsOf(longNames, 0)(Number(name.slice(1)), 256).split("\n", 1)[0] ?? "";
    const isIndex = name === "/" || name === "/SYM64/";
    parts.push({
      name: isIndex ? "(index)" : name.replace(/\/$/, ""),
      // Ignore the index, which only repeats the members' symbols and offsets.
      bytes: isIndex ? Buffer.alloc(0) : content,
      date: field(16, 12),
      owner: `${field(28, 6)}:${field(34, 6)}`,
      mode: field(40, 8),
    });
  }
  return { noun: "member", parts };
}

function tarMembers(bytes: Buffer): Container | undefined {
  const parts: Part[] = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const field = fieldsOf(bytes, at);
    if (!/^[0-7]+$/.test(field(124, 12))) return undefined;
    const size = Number.parseInt(field(124, 12), 8);
    parts.push({
      name: field(0, 100),
      bytes: bytes.subarray(at + TAR_BLOCK_BYTES, at + TAR_BLOCK_BYTES + size),
      date: String(Number.parseInt(field(136, 12), 8)),
      owner: `${field(265, 32)} ${Number.parseInt(field(108, 8), 8)}:${Number.parseInt(field(116, 8), 8)}`,
      mode: field(100, 8),
    });
    at += TAR_BLOCK_BYTES * (1 + Math.ceil(size / TAR_BLOCK_BYTES));
  }
  return { noun: "member", parts };
}

function inflate(bytes: Buffer): Container | undefined {
  try {
    const content = gunzipSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES });
    return { noun: "compressed", parts: [{ name: "data", bytes: content, date: String(bytes.readUInt32LE(4)) }] };
  } catch {
    return undefined;
  }
}
