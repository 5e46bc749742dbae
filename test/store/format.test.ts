import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plan } from "../../engine/run/plan.js";
import { Lockfile } from "../../engine/sources/lockfile.js";
import { sha256 } from "../../store/digest.js";
import { Store } from "../../store/store.js";
import { project } from "../support/project.js";
import { fixedHostWorkspace, graph } from "./fixed-host.js";

// Never write this fixture again: stores like it are in people's hands. A new format gets a new one beside it.
const FIXTURE = join(import.meta.dirname, "fixtures/format-1");

/** What the fixture holds. */
const GOLDEN = {
  words: {
    key: "d1509819fdfbf3e50cf260e7422124535c0b2be2ec0bbe5f505e16eb6f479358",
    output: "3e96b12e3d3b6e188bcbf1eaae7b0d6c755253b7b174e1c3cd96c7b30757a9ae",
  },
  greeting: {
    key: "ed82077995d79e07ee7d3b7239f1b283990b6846deefc34043c6e157e4e4852c",
    output: "ca6ddaadfe143dfdf8ddef8f052184566710c701000dc76eee4b517f123e9c94",
  },
  shout: {
    key: "409ee88c55b3b68ad2a7708d019c5f01c92c7812a6a626e0521a5d2acd3d4c0d",
    output: "2b88017185df2015e581082292311c2f2be89fb6709ad20675b2b5a514b12da1",
  },
};

/** A change here rebuilds everything in every store and shared cache. */
const GREETING_KEY = "c6e1f295b18c406bd566a81aef15112ce3301fbf1edccc7e44e806f708928021";

test("a store of format 1 opens whole and verifies. Its sources are reused, and its builds keyed anew", async () => {
  const p = project();
  cpSync(join(FIXTURE, "store"), p.store, { recursive: true, verbatimSymlinks: true });
  const store = Store.open(p.store);
  const planned = [...(await plan(graph, graph.steps, fixedHostWorkspace(store, FIXTURE)))];
  for (const [name, { key, output }] of Object.entries(GOLDEN))
    expect(store.readRecord(key)).toMatchObject({ name, output: { hash: output } });
  expect(planned.map(([, { status, keyed }]) => [status, keyed?.key])).toEqual([
    ["cached", GOLDEN.words.key],
    ["build", GREETING_KEY],
    ["maybe", undefined],
  ]);
  expect(store.latestKey("shout (for aarch64-linux-musl)")).toBe(GOLDEN.shout.key);
  expect(await p.json(["verify"])).toMatchObject({ ok: true, objects: 3, sharedFiles: 3, records: 3 });

  // A root names an absolute path, so the fixture cannot hold one.
  store.create();
  symlinkSync(store.objectPath(GOLDEN.shout.output), p.path("result"));
  symlinkSync(p.path("result"), store.path("roots", sha256(p.path("result"))));
  await p.json(["gc"]);
  expect(store.list("objects")).toHaveLength(3);
  expect(readFileSync(p.path("result/text"), "utf8")).toBe("HELLO\n");
});

test("a lock of format 1 opens", () => {
  const lock = new Lockfile(join(FIXTURE, "toolchain.lock"));
  expect(lock.section("versions")).toMatchObject({ gcc: "14.2.0", linux: "6.1" });
  expect(lock.section("sources")["gcc@14.2.0"]).toEqual({
    version: "14.2.0",
    origin: "apt",
    sha256: "e162a5ef3f0077ecae598c6556908d2ab80841532df3398072a96a6df6e6aa29",
  });
});
