import { closeSync, fstatSync, openSync, readSync } from "node:fs";

export interface ElfSection {
  name: string;
  offset: number;
  /** Bytes in the file, so zero for `.bss`. */
  size: number;
}

export interface Elf {
  bits: 32 | 64;
  littleEndian: boolean;
  machine: number;
  interpreter?: string;
  soname?: string;
  needed: string[];
  /** The entries of DT_RUNPATH and DT_RPATH. */
  searchPath: string[];
  sections: ElfSection[];
}

/** Reads bytes at an offset. It returns fewer than `length` at the end of the file. */
export type ReadBytes = (offset: number, length: number) => Buffer;

const [PT_LOAD, PT_DYNAMIC, PT_INTERP] = [1, 2, 3];
const [DT_NULL, DT_NEEDED, DT_STRTAB, DT_SONAME, DT_RPATH, DT_RUNPATH] = [0, 1, 5, 14, 15, 29];
const SHT_NOBITS = 8;
const MAX_STRING_BYTES = 4096;
const MAX_DYNAMIC_BYTES = 1 << 16;

/** Reads the headers of an ELF file. Any other file, or a damaged one, gives undefined. */
export function readElf(path: string): Elf | undefined {
  const fd = openSync(path, "r");
  try {
    const { size } = fstatSync(fd);
    return parseElf((offset, length) => {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - offset)));
      if (bytes.length > 0) readSync(fd, bytes, 0, bytes.length, offset);
      return bytes;
    });
  } finally {
    closeSync(fd);
  }
}

export function parseElf(read: ReadBytes): Elf | undefined {
  try {
    return parse(read);
  } catch (error) {
    // A field lay outside the file.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function parse(read: ReadBytes): Elf | undefined {
  const header = read(0, 64);
  if (header.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
  const wide = header[4] === 2;
  const littleEndian = header[5] === 1;
  const pick = (in32: number, in64: number) => (wide ? in64 : in32);
  const uint = (bytes: Buffer, at: number, size: number) =>
    littleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  const word = (bytes: Buffer, at: number) =>
    wide ? Number(littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at)) : uint(bytes, at, 4);
  const table = (offset: number, count: number, size: number) => {
    const bytes = read(offset, count * size);
    return Array.from({ length: count }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
  };
  const text = (offset: number) => {
    const bytes = read(offset, MAX_STRING_BYTES);
    return bytes.toString("utf8", 0, Math.max(0, bytes.indexOf(0)));
  };

  const segments = table(word(header, pick(28, 32)), uint(header, pick(44, 56), 2), pick(32, 56)).map((entry) => ({
    type: uint(entry, 0, 4),
    offset: word(entry, pick(4, 8)),
    address: word(entry, pick(8, 16)),
    size: word(entry, pick(16, 32)),
  }));
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  const tagSize = pick(8, 16);
  const tagCount = Math.floor(Math.min(dynamic?.size ?? 0, MAX_DYNAMIC_BYTES) / tagSize);
  const tags = table(dynamic?.offset ?? 0, tagCount, tagSize).map((tag) => [word(tag, 0), word(tag, tagSize / 2)]);
  const end = tags.findIndex(([tag]) => tag === DT_NULL);
  const values = (wanted: number) => tags.slice(0, end).flatMap(([tag, value = 0]) => (tag === wanted ? [value] : []));
  const [stringsAt = 0] = values(DT_STRTAB);
  const home = segments.find((s) => s.type === PT_LOAD && s.address <= stringsAt && stringsAt < s.address + s.size);
  const strings = (tag: number) =>
    home ? values(tag).map((at) => text(home.offset + stringsAt - home.address + at)) : [];

  const sections = table(word(header, pick(32, 40)), uint(header, pick(48, 60), 2), pick(40, 64))
    // Tools such as sstrip cut the section table off, which leaves a program that still runs.
    .filter((entry) => entry.length === pick(40, 64))
    .map((entry) => ({
      nameAt: uint(entry, 0, 4),
      offset: word(entry, pick(16, 24)),
      size: uint(entry, 4, 4) === SHT_NOBITS ? 0 : word(entry, pick(20, 32)),
    }));
  const names = sections[uint(header, pick(50, 62), 2)];
  const interpreter = segments.find(({ type }) => type === PT_INTERP);
  const [soname] = strings(DT_SONAME);
  return {
    bits: wide ? 64 : 32,
    littleEndian,
    machine: uint(header, 18, 2),
    ...(interpreter && { interpreter: text(interpreter.offset) }),
    ...(soname !== undefined && { soname }),
    needed: strings(DT_NEEDED),
    searchPath: [...strings(DT_RUNPATH), ...strings(DT_RPATH)].flatMap((list) => list.split(":")),
    sections: sections.map(({ nameAt, offset, size }) => ({
      name: names ? text(names.offset + nameAt) : "",
      offset,
      size,
    })),
  };
}
