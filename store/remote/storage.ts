import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { type Digest, digestOf, hashFile, type Sha256 } from "../digest.js";
import { removeTree } from "../files.js";
import { breathe, scanTree } from "../scan.js";
import type { Session } from "../session.js";
import { type Entry, encodeTree, type FileEntry } from "../tree.js";
import {
  type Backend,
  BadContent,
  type Blob,
  blobOf,
  checkedDigest,
  collect,
  MissingBlob,
  type Receiver,
  Refused,
  verified,
} from "./backend.js";
import { listTree } from "./listing.js";
import { encode } from "./messages.js";

const MAX_MESSAGE_BYTES = 256 << 20;
const EMPTY = digestOf(Buffer.alloc(0));
const NOTE_FILE = "note.json";

/** Blobs, trees and named notes in a remote. All that it reads is checked against its digest. */
export class Storage {
  /** Bytes of blobs, for the user's information. */
  readonly moved = { down: 0, up: 0 };
  /** Blobs that the remote claims to have and got wrong, which an upload therefore replaces. */
  private readonly damaged = new Set<Sha256>();
  private readonly sending = new Map<Sha256, Promise<void>>();

  constructor(private readonly backend: Backend) {}

  async read(digests: readonly Digest[], receive: Receiver): Promise<void> {
    const wanted = distinct(digests.map(checkedDigest));
    if (digests.some(isEmpty)) await receive(EMPTY, []);
    await this.backend.read(wanted, async (digest, chunks) => {
      const mismatch = () => {
        this.damaged.add(digest.hash);
        return new BadContent(`it gave wrong bytes for blob ${digest.hash.slice(0, 12)}`);
      };
      await receive(digest, verified(digest, chunks, mismatch));
      this.moved.down += digest.size;
    });
  }

  async readMessages(digests: readonly Digest[]): Promise<Map<Sha256, Buffer>> {
    if (distinct(digests).reduce((sum, { size }) => sum + size, 0) > MAX_MESSAGE_BYTES) {
      throw new BadContent("it gave a message that is too large");
    }
    const messages = new Map<Sha256, Buffer>();
    await this.read(digests, async ({ hash }, chunks) => void messages.set(hash, await collect(chunks)));
    return messages;
  }

  async readMessage(digest: Digest | null | undefined): Promise<Buffer> {
    const checked = checkedDigest(digest);
    return (await this.readMessages([checked])).get(checked.hash) as Buffer;
  }

  async missing(digests: readonly Digest[]): Promise<Digest[]> {
    const asked = distinct(digests);
    const absent = new Set((await this.backend.findMissing(asked)).map(({ hash }) => hash));
    return asked.filter(({ hash }) => absent.has(hash) || this.damaged.has(hash));
  }

  /** Sends the blobs that the remote lacks, and that no other call is sending. */
  async send(blobs: readonly Blob[]): Promise<void> {
    const byHash = new Map(blobs.map((blob) => [blob.digest.hash, blob]));
    const missing = await this.missing(blobs.map(({ digest }) => digest));
    const ours = missing.flatMap(({ hash }) => (this.sending.has(hash) ? [] : (byHash.get(hash) ?? [])));
    const writing = this.backend.write(ours);
    for (const { digest } of ours) this.sending.set(digest.hash, writing);
    try {
      await Promise.all(new Set([writing, ...missing.map(({ hash }) => this.sending.get(hash))]));
    } finally {
      for (const { digest } of ours) this.sending.delete(digest.hash);
    }
    for (const { digest } of ours) {
      this.damaged.delete(digest.hash);
      this.moved.up += digest.size;
    }
  }

  async list(root: Digest): Promise<Entry[]> {
    const entries = await listTree(root, (digests) => this.readMessages(digests));
    if (encodeTree(entries).root.hash !== root.hash) throw new BadContent("it gave a tree that is not canonical");
    return entries;
  }

  /** Whether the remote has every part of a tree. It downloads none of the files. */
  async holds(root: Digest): Promise<boolean> {
    try {
      return (await this.missing(filesOf(await this.list(root)))).length === 0;
    } catch (error) {
      if (error instanceof BadContent) return false;
      throw error;
    }
  }

  /** Sends what the remote lacks of a directory. Its files go first, so a listed tree is usually a whole one. */
  async sendTree(directory: string, root: Digest): Promise<void> {
    const entries = await scanTree(directory);
    if (encodeTree(entries).root.hash !== root.hash) throw new Refused(`the store's object ${directory} is damaged`);
    await this.send(
      filesOf(entries).map(({ hash, size, path }) => ({ digest: { hash, size }, source: join(directory, path) })),
    );
    await this.sendListing(entries);
  }

  async sendListing(entries: readonly Entry[]): Promise<Digest> {
    const { root, directories } = encodeTree(entries);
    await this.send([...directories.values()].map(blobOf));
    return root;
  }

  /** Brings a tree into the store, downloading only the files that no other object has. */
  async fetchTree(session: Session, root: Digest): Promise<void> {
    const entries = await this.list(root);
    const directory = session.scratch();
    try {
      for (const { type, path } of entries) if (type === "directory") mkdirSync(join(directory, path));
      const firsts = new Map(filesOf(entries).map((file) => [file.hash, file]));
      const placeOf = ({ hash }: Digest) => join(directory, (firsts.get(hash) as FileEntry).path);
      const needed: Digest[] = [];
      for (const [index, file] of [...firsts.values()].entries()) {
        if (!(await copyIfIntact(session.store.sharedFilePath(file), placeOf(file), file))) needed.push(file);
        await breathe(index);
      }
      await this.read(needed, async (digest, chunks) => {
        const fd = openSync(placeOf(digest), "wx");
        try {
          for await (const chunk of chunks) writeFileSync(fd, chunk);
        } finally {
          closeSync(fd);
        }
      });
      for (const [index, entry] of entries.entries()) {
        const path = join(directory, entry.path);
        if (entry.type === "link") symlinkSync(entry.target, path);
        if (entry.type !== "file") continue;
        if (path !== placeOf(entry)) copyFileSync(placeOf(entry), path, COPY);
        chmodSync(path, entry.executable ? 0o755 : 0o644);
        await breathe(index);
      }
      await session.add(directory, root.hash);
    } finally {
      removeTree(directory);
    }
  }

  /** Reads a JSON document from the action cache. */
  async getNote(name: string): Promise<unknown> {
    const result = await this.backend.getResult(noteAction(name).action.digest);
    if (!result) return undefined;
    try {
      const file = result.outputFiles.find(({ path }) => path === NOTE_FILE);
      return JSON.parse((await this.readMessage(file?.digest)).toString());
    } catch (error) {
      if (error instanceof MissingBlob) return undefined;
      throw error instanceof SyntaxError ? new BadContent("it gave a malformed record") : error;
    }
  }

  async putNote(name: string, note: unknown): Promise<void> {
    const { action, command } = noteAction(name);
    const file = blobOf(Buffer.from(JSON.stringify(note)));
    await this.send([action, command, file]);
    await this.backend.putResult(action.digest, { outputFiles: [{ path: NOTE_FILE, digest: file.digest }] });
  }
}

const COPY = constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE;

/** The action cache files results under actions, so each note has one, which is never run. */
function noteAction(name: string): { action: Blob; command: Blob } {
  const command = blobOf(encode("Command", { arguments: ["xt-note-1", name], outputPaths: [NOTE_FILE] }));
  return { command, action: blobOf(encode("Action", { commandDigest: command.digest, inputRootDigest: EMPTY })) };
}

export function filesOf(entries: readonly Entry[]): FileEntry[] {
  return entries.filter((entry) => entry.type === "file");
}

function isEmpty({ hash }: Digest): boolean {
  return hash === EMPTY.hash;
}

/** Every server has the empty blob, so that is never asked for. */
function distinct(digests: readonly Digest[]): Digest[] {
  const byHash = new Map(digests.map(({ hash, size }) => [hash, { hash, size }]));
  byHash.delete(EMPTY.hash);
  return [...byHash.values()];
}

async function copyIfIntact(from: string, to: string, { hash, size }: Digest): Promise<boolean> {
  if (!existsSync(from)) return false;
  try {
    copyFileSync(from, to, COPY);
    if ((await hashFile(to, size)) === hash) return true;
  } catch {
    // Collected just now.
  }
  removeTree(to);
  return false;
}
