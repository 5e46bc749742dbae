import { type Digest, digestOf, type Sha256 } from "./digest.js";

export interface FileEntry {
  type: "file";
  path: string;
  hash: Sha256;
  size: number;
  executable: boolean;
}

/** One name in a tree. Paths are relative and use "/". A directory that holds something need not be listed. */
export type Entry = FileEntry | { type: "link"; path: string; target: string } | { type: "directory"; path: string };

export interface EncodedTree {
  root: Digest;
  /** Every `Directory` message of the tree by its hash, the root's included. */
  directories: Map<Sha256, Buffer>;
}

type Folder = Map<string, Folder | Exclude<Entry, { type: "directory" }>>;

/** Encodes a tree as the Remote Execution API's canonical `Directory` messages. The root's digest is its address. */
export function encodeTree(entries: Iterable<Entry>): EncodedTree {
  const directories = new Map<Sha256, Buffer>();
  const encode = (folder: Folder): Digest => {
    const files: Buffer[] = [];
    const folders: Buffer[] = [];
    const links: Buffer[] = [];
    const children = [...folder].map(([name, child]) => ({ name: Buffer.from(name), child }));
    for (const { name, child } of children.sort((a, b) => Buffer.compare(a.name, b.name))) {
      if (child instanceof Map) {
        folders.push(bytesField(2, bytesField(1, name), digestField(encode(child))));
      } else if (child.type === "file") {
        files.push(bytesField(1, bytesField(1, name), digestField(child), numberField(4, Number(child.executable))));
      } else {
        links.push(bytesField(3, bytesField(1, name), bytesField(2, Buffer.from(child.target))));
      }
    }
    const message = Buffer.concat([...files, ...folders, ...links]);
    const digest = digestOf(message);
    directories.set(digest.hash, message);
    return digest;
  };
  return { root: encode(nest(entries)), directories };
}

function nest(entries: Iterable<Entry>): Folder {
  const root: Folder = new Map();
  for (const entry of entries) {
    const names = entry.path.split("/");
    const leaf = entry.type === "directory" ? undefined : names.pop();
    let folder = root;
    for (const name of names) {
      const child = folder.get(name) ?? new Map();
      if (!(child instanceof Map)) throw new Error(`${entry.path} lies under something that is not a directory`);
      folder.set(name, child);
      folder = child;
    }
    if (leaf !== undefined && entry.type !== "directory") folder.set(leaf, entry);
  }
  return root;
}

function digestField({ hash, size }: Digest): Buffer {
  return bytesField(2, bytesField(1, Buffer.from(hash)), numberField(2, size));
}

function bytesField(field: number, ...parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([Buffer.from([(field << 3) | 2, ...varint(length)]), ...parts]);
}

/** Protobuf leaves a zero out, and only that form is canonical. */
function numberField(field: number, value: number): Buffer {
  return Buffer.from(value === 0 ? [] : [field << 3, ...varint(value)]);
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...varint(Math.floor(value / 128))];
}
