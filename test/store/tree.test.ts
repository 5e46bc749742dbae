import { createHash } from "node:crypto";
import { mkdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { scanTree } from "../../store/scan.js";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import { encodeTree } from "../../store/tree.js";
import { temporaryDirectory } from "../support/project.js";

// Names that sort otherwise by locale, by UTF-16 and by bytes, or that hold what an encoding might use as a separator.
const name = fc.constantFrom("a", "A", "a b", "a.b", "b", "é", "e\u0301", "\uff5e", "😀", "\n", "-", "__proto__");
const leaf = fc.oneof(
  fc.record({ type: fc.constant("file"), text: fc.string({ maxLength: 3 }), executable: fc.boolean() }),
  fc.record({ type: fc.constant("link"), target: name }),
  fc.constant({ type: "directory" }),
);
/** Leaves by path, none of them under another. */
const tree = fc
  .array(fc.tuple(fc.array(name, { minLength: 1, maxLength: 3 }), leaf), { maxLength: 8 })
  .map((items) => items.map(([names, item]) => ({ ...item, path: names.join("/") })))
  .map((items) =>
    items.filter(
      (a, i) =>
        !items.slice(0, i).some((b) => `${a.path}/`.startsWith(`${b.path}/`) || b.path.startsWith(`${a.path}/`)),
    ),
  );

const toEntry = (item) =>
  item.type === "file" ? { ...item, hash: sha256(item.text), size: Buffer.byteLength(item.text) } : item;
const addressOf = (items) => encodeTree(items.map(toEntry)).root.hash;

test("an address does not depend on the order of entries, and changes with any one of them", () => {
  fc.assert(
    fc.property(tree, fc.nat(), leaf, (items, pick, other) => {
      fc.pre(items.length > 0);
      const index = pick % items.length;
      const address = addressOf(items);
      const changed = { ...other, path: items[index].path };
      const isSame = JSON.stringify(changed) === JSON.stringify(items[index]);
      expect(addressOf([...items.slice(index), ...items.slice(0, index)].reverse())).toBe(address);
      expect(addressOf(items.with(index, changed)) === address).toBe(isSame);
      expect(addressOf(items.with(index, { ...items[index], path: `${items[index].path}~` }))).not.toBe(address);
      expect(addressOf(items.toSpliced(index, 1))).not.toBe(address);
    }),
    { seed: 7, numRuns: 400 },
  );
});

test("a tree on disk has its entries' address whatever its times and other mode bits, and keeps it when stored", async () => {
  const session = await Session.open(Store.open(temporaryDirectory()));
  await fc.assert(
    fc.asyncProperty(tree, fc.constantFrom(0o400, 0o644, 0o677, 0o4600), fc.nat(), async (items, mode, time) => {
      const root = session.scratch();
      for (const item of items) {
        const path = join(root, item.path);
        mkdirSync(item.type === "directory" ? path : dirname(path), { recursive: true });
        if (item.type === "link") symlinkSync(item.target, path);
        if (item.type !== "file") continue;
        writeFileSync(path, item.text, { mode: mode | (item.executable ? 0o100 : 0) });
        utimesSync(path, time, time);
      }
      const { hash } = (await session.add(root)).output;
      expect(hash).toBe(addressOf(items));
      expect(encodeTree(await scanTree(session.store.objectPath(hash))).root.hash).toBe(hash);
    }),
    { seed: 7, numRuns: 25 },
  );
  session.close();
});

test("a directory is hashed as its Remote Execution API message", () => {
  const hash = sha256("hi");
  // Directory { files: [{ name: "f", digest: { hash, size_bytes: 2 }, is_executable: true }] }
  const message = Buffer.from(`\x0a\x4b\x0a\x01f\x12\x44\x0a\x40${hash}\x10\x02\x20\x01`, "latin1");
  const address = addressOf([{ type: "file", path: "f", text: "hi", executable: true }]);
  expect(address).toBe(createHash("sha256").update(message).digest("hex"));
});
