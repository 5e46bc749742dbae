import { createCipheriv, createDecipheriv, hash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { memoPath, writeMemo } from "../../store/fingerprint.js";
import type { Store } from "../../store/store.js";

const CIPHER = "aes-256-gcm";

/**
 * Compiles a source file, or reuses the cached code. A config may contain a token and stores get shared, so the code is
 * encrypted with a key derived from the source. Once the source changes, decrypting fails and it is compiled again.
 */
export function compiledOnce(store: Store, name: string, source: string, compile: () => string): string {
  const memo = memoPath(store, "configs", name);
  const key = hash("sha256", `compiled ${source}`, "buffer");
  try {
    const [iv, tag, sealed] = (JSON.parse(readFileSync(memo, "utf8")) as string[]).map(fromBase64);
    const decipher = createDecipheriv(CIPHER, key, iv as Buffer).setAuthTag(tag as Buffer);
    return Buffer.concat([decipher.update(sealed as Buffer), decipher.final()]).toString();
  } catch {
    const [code, iv] = [compile(), randomBytes(12)];
    const cipher = createCipheriv(CIPHER, key, iv);
    const sealed = Buffer.concat([cipher.update(code), cipher.final()]);
    const parts = [iv, cipher.getAuthTag(), sealed].map((bytes) => bytes.toString("base64"));
    writeMemo(memo, parts);
    return code;
  }
}

function fromBase64(text: string): Buffer {
  return Buffer.from(text, "base64");
}
