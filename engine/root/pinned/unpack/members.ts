import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { extract, type Header } from "tar-stream";
import unbzip2 from "unbzip2-stream";
import { fromBufferPromise } from "yauzl";
import { ZSTDDecoder } from "zstddec/stream";
import { errorMessage } from "../../../../common/errors.js";
import type { SeedFormat } from "../../../model/root.js";
import { Damage } from "./damage.js";

/** One name in a package. Its contents must be read to the end before the next member comes. */
export interface Member {
  header: Header;
  contents: AsyncIterable<Buffer>;
}

const SLICE_BYTES = 1 << 20;
const CHUNKS_BETWEEN_PAUSES = 16;
const MAX_EMPTY_CHUNKS = 64;

/** Streams the members of a package. Whatever a decoder refuses is thrown as `Damage`. */
export async function* members(archive: Buffer, format: SeedFormat): AsyncGenerator<Member> {
  try {
    if (format === "conda-tar-bz2") yield* tarMembers(Readable.from(bunzip(archive)));
    else for (const tarball of await innerTarballs(archive)) yield* tarMembers(Readable.from(unzstd(tarball)));
  } catch (error) {
    throw asDamage(error);
  }
}

function asDamage(error: unknown): Damage {
  return error instanceof Damage ? error : new Damage(`it cannot be decoded (${errorMessage(error)})`);
}

/** A .conda file is a zip that holds one compressed tarball of facts and one of files. */
async function innerTarballs(archive: Buffer): Promise<Buffer[]> {
  const zip = await fromBufferPromise(archive);
  const found = new Map<string, Buffer>();
  for await (const entry of zip.eachEntry()) {
    const kind = /^(info|pkg)-.*\.tar\.zst$/.exec(entry.fileName)?.[1];
    if (kind === undefined) continue;
    const stream = await zip.openReadStreamPromise(entry);
    found.set(kind, Buffer.concat(await stream.toArray()));
  }
  return ["info", "pkg"].map((kind) => {
    const tarball = found.get(kind);
    if (tarball === undefined) throw new Damage(`it holds no ${kind}-*.tar.zst`);
    return tarball;
  });
}

async function* unzstd(compressed: Buffer): AsyncGenerator<Buffer> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  let [chunks, emptyInARow] = [0, 0];
  for (const chunk of decoder.decodeStreaming(slices(compressed))) {
    // On bad data the decoder does not throw, but gives empty chunks for ever.
    emptyInARow = chunk.length === 0 ? emptyInARow + 1 : 0;
    if (emptyInARow > MAX_EMPTY_CHUNKS) throw new Damage("its zstd data is not valid");
    if (chunk.length > 0) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    // Lets signals and other builds through.
    if (++chunks % CHUNKS_BETWEEN_PAUSES === 0) await setImmediate();
  }
}

/** The decoder is an old kind of stream that loses its end when Node wraps it, so this drives it by hand. */
async function* bunzip(compressed: Buffer): AsyncGenerator<Buffer> {
  const decoder = unbzip2();
  const decoded: Buffer[] = [];
  // With no listener for errors, `write` and `end` throw them.
  decoder.on("data", (chunk: Buffer) => decoded.push(chunk));
  for (const slice of slices(compressed)) {
    decoder.write(slice);
    yield* decoded.splice(0);
    await setImmediate();
  }
  decoder.end();
  yield* decoded;
}

function* slices(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) yield bytes.subarray(start, start + SLICE_BYTES);
}

async function* tarMembers(tarball: Readable): AsyncGenerator<Member> {
  const tar = extract();
  tarball.on("error", (error) => tar.destroy(error));
  // tar-stream's streams work with Node's, but have types of their own.
  tarball.pipe(tar as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of tar) yield { header: entry.header, contents: chunksOf(entry) };
  } finally {
    tarball.destroy();
  }
}

async function* chunksOf(entry: AsyncIterable<unknown>): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of entry) yield chunk as Buffer;
  } catch (error) {
    throw asDamage(error);
  }
}
