import { createHash, hash as hashOnce } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import * as z from "zod/mini";

const SHA256_PATTERN = /^[0-9a-f]{64}$/;

export const sha256Schema = z.string().check(z.regex(SHA256_PATTERN)).brand<"Sha256">();
export type Sha256 = z.infer<typeof sha256Schema>;

/** A hash with the length of what was hashed, as in the Remote Execution API. */
export const digestSchema = z.object({ hash: sha256Schema, size: z.number() });
export type Digest = z.infer<typeof digestSchema>;

export function isSha256(text: string): text is Sha256 {
  return SHA256_PATTERN.test(text);
}

const CHUNK_BYTES = 1 << 20;

export function sha256(data: string | Uint8Array): Sha256 {
  return hashOnce("sha256", data) as Sha256;
}

export function digestOf(data: Uint8Array): Digest {
  return { hash: sha256(data), size: data.length };
}

/** Hashes a file whose size is known. A small one costs less in one read than through a stream. */
export async function hashFile(path: string, size: number): Promise<Sha256> {
  if (size <= CHUNK_BYTES) return sha256(readFileSync(path));
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES })) hash.update(chunk);
  return hash.digest("hex") as Sha256;
}
