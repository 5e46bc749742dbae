import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { keyOf } from "../../engine/model/key.js";
import { RemoteRecords } from "../../engine/remote/records.js";
import { Workspace } from "../../engine/run/workspace.js";
import { Lockfile } from "../../engine/sources/lockfile.js";
import { digestOf, sha256 } from "../../store/digest.js";
import { BadContent, blobOf } from "../../store/remote/backend.js";
import { DirectoryBackend } from "../../store/remote/directory-backend.js";
import { listTree } from "../../store/remote/listing.js";
import { encode } from "../../store/remote/messages.js";
import { Storage } from "../../store/remote/storage.js";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import { encodeTree } from "../../store/tree.js";
import { temporaryDirectory } from "../support/project.js";

const openStorage = () => new Storage(new DirectoryBackend(temporaryDirectory(), new AbortController().signal));

test("listing an encoded tree gives that tree back", async () => {
  const name = fc
    .string({ unit: "grapheme", minLength: 1, maxLength: 4 })
    .filter((text) => !/^\.{1,2}$|[/\0]/.test(text));
  const leaf = fc.oneof(
    fc.record({
      type: fc.constant("file"),
      hash: name.map(sha256),
      size: fc.nat(2 ** 31 - 1),
      executable: fc.boolean(),
    }),
    fc.record({ type: fc.constant("link"), target: name }),
    fc.record({ type: fc.constant("directory") }),
  );
  const trees = fc.array(fc.tuple(fc.array(name, { maxLength: 3 }), leaf), { maxLength: 12 });
  const roundTrip = async (leaves) => {
    const entries = leaves.map(([folders, entry], index) => ({
      ...entry,
      path: [...folders, `leaf ${index}`].join("/"),
    }));
    const { root, directories } = encodeTree(entries);
    const listed = await listTree(root, async () => directories);
    expect(listed).toEqual(expect.arrayContaining(entries));
    expect(encodeTree(listed).root).toEqual(root);
  };
  await fc.assert(fc.asyncProperty(trees, roundTrip), { seed: 1, numRuns: 60 });
});

test("a tree from a remote cannot write outside its directory", async () => {
  const [storage, outside] = [openStorage(), temporaryDirectory()];
  const session = await Session.open(Store.open(temporaryDirectory()));
  onTestFinished(() => session.close());
  const payload = blobOf(Buffer.from("payload"));
  const file = (name, digest = payload.digest) => ({ name, digest, isExecutable: false });
  const inner = blobOf(encode("Directory", { files: [file("planted")] }));
  for (const [directory, problem] of [
    [{ files: [file("../planted")] }, /illegal/],
    [{ files: [file(join(outside, "planted"))] }, /illegal/],
    [{ directories: [{ name: "..", digest: inner.digest }] }, /illegal/],
    [{ directories: [{ name: "", digest: inner.digest }] }, /illegal/],
    [
      { symlinks: [{ name: "way", target: outside }], directories: [{ name: "way", digest: inner.digest }] },
      /repeated/,
    ],
    [{ symlinks: [{ name: "way", target: join(outside, "planted") }], files: [file("way")] }, /repeated/],
    [{ files: [file("name", { hash: "../../planted", size: 7 })] }, /malformed digest/],
    [{ files: [file("b"), file("a")] }, /not canonical/],
  ]) {
    const root = blobOf(encode("Directory", directory));
    await storage.send([root, inner, payload]);
    await expect(storage.fetchTree(session, root.digest)).rejects.toThrow(problem);
  }
  expect([readdirSync(outside), readdirSync(session.directory), readdirSync(session.store.path("objects"))]).toEqual([
    [],
    ["pins"],
    [],
  ]);
});

test("a cache may supply a later point release of a source, but not other contents under its hash", async () => {
  const storage = openStorage();
  const apt = { version: "6.1.1", file: "f", sha256: sha256("6.1.1"), suite: "sid", package: "linux", series: "6.1" };
  const step = { name: "linux", recipe: { kind: "download", name: "linux", label: "linux@6.1", apt } };
  const machine = () => {
    const workspace = new Workspace(Store.open(temporaryDirectory()), { lock: new Lockfile(), origins: ["apt"] });
    return { ...workspace, records: new RemoteRecords(storage, workspace) };
  };
  const archive = digestOf(Buffer.from("6.1.2"));
  const pin = { version: "6.1.2", origin: "apt", sha256: archive.hash };
  const record = {
    ...keyOf({ archive: archive.hash }),
    output: encodeTree([{ type: "file", path: "archive", ...archive, executable: false }]).root,
    ...{ name: "linux", seconds: 1, finishedAt: "", bytes: archive.size, notices: [] },
  };
  const [uploader, reader] = [machine(), machine()];
  uploader.sources.settings.lock.pin("sources", { "linux@6.1": pin });
  await uploader.records.put(step, record);
  expect(await reader.records.find(step)).toEqual(record);
  reader.sources.used(step, record, () => {});
  expect(reader.sources.settings.lock.section("sources")).toEqual({ "linux@6.1": pin });

  await storage.putNote(`record ${record.key}`, { ...record, output: encodeTree([]).root });
  await expect(reader.records.find(step)).rejects.toThrow(BadContent);
});
