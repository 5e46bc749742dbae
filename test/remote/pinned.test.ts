import { beforeAll, describe, expect, test } from "vitest";
import { Store } from "../../store/store.js";
import { project, temporaryDirectory } from "../support/project.js";
import {
  hasBubblewrap,
  hasChroot,
  hasSeed,
  NO_CLIENT,
  pinnedConfig,
  SEED,
  SEEDING,
  seededProject,
} from "../support/seed.js";
import { serveFiles } from "../support/server.js";
import { installBuildbox } from "./support/install-buildbox.js";
import { buildbox } from "./support/servers.js";

const CONFIG = pinnedConfig({
  first: "echo one > $out/text; ln -s text $out/link",
  last: `cp -a \${first} copy; echo two >> copy/text; mv copy $out
    { id; readlink -f /bin/sh; ls /host/bin; find \${first} -printf '%P %M\\n' | sort; } > $out/seen`,
});

const digestOf = ({ results }) => results.last.digest;
const partsIn = ({ store }) => SEED.parts.filter(({ address }) => Store.open(store).hasObject(address));

describe.runIf(hasSeed)("pinned steps", SEEDING, () => {
  test("come from a cache to a machine that has no seed and no way into the root", async () => {
    const cache = ["last", "--remote-cache", `file://${temporaryDirectory()}`];
    const uploaded = await (await seededProject(CONFIG)).realize([...cache, "--upload", "--upload-chroot"]);
    const mirror = await serveFiles({});
    const reader = project(CONFIG, { env: { ...NO_CLIENT, XT_SANDBOX: "off", XT_MIRRORS: mirror.url } });
    const taken = await reader.realize(cache);
    expect([digestOf(taken), taken.built]).toEqual([digestOf(uploaded), []]);
    expect(reader.read("xt-out/last/copy/text")).toBe("one\ntwo\n");
    expect([mirror.requests, partsIn(reader)]).toEqual([[], []]);
    expect(JSON.parse(reader.read("toolchain.lock")).root).toHaveProperty("x86_64");
  });

  test.runIf(hasChroot)("of a user's that ran in a chroot are uploaded only with --upload-chroot", async () => {
    const cache = ["--remote-cache", `file://${temporaryDirectory()}`];
    const inCache = async () =>
      (await project(CONFIG).plan(cache)).nodes.filter(({ remote }) => remote).map(({ name }) => name);
    const work = await seededProject(CONFIG);
    await work.realize([], { env: { XT_SANDBOX: "chroot" } });
    const { status, stderr } = await work.run(["realize", ...cache, "--upload"]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining("--upload-chroot") });
    expect(await inCache()).toEqual(["dash-archive", "root-shell"]);
    await work.realize([...cache, "--upload", "--upload-chroot"]);
    expect(await inCache()).toEqual(["dash-archive", "root-shell", "first", "last"]);
  });

  describe.runIf(hasBubblewrap)("on a worker", () => {
    beforeAll(() => void installBuildbox(), 900_000);

    test("give the local digest, to a client with no way into the root", async () => {
      const [server, here] = [await buildbox(), await seededProject(CONFIG)];
      const client = await seededProject(CONFIG, { env: { XT_SANDBOX: "off" } });
      const [local, remote] = [
        await here.realize(["last"]),
        await client.realize(["last", "--remote-exec", server.url]),
      ];
      expect(client.read("xt-out/last/seen")).toBe(here.read("xt-out/last/seen"));
      expect([digestOf(remote), remote.built]).toEqual([digestOf(local), ["first", "last"]]);
    });
  });
});
