import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { System } from "../../common/system.js";
import { partsFor } from "../../engine/root/pinned/tools.js";
import { configText, project, recipesConfig, temporaryDirectory } from "../support/project.js";
import { hasBubblewrap, hasChroot, isSeedCpu, NO_CLIENT, pinnedConfig, SEED, SEED_NAME } from "../support/seed.js";

const CROSS = configText({ toolchains: { board: { target: "aarch64-linux-musl" } } });
const system = new System();

function script(directory, name, text) {
  writeFileSync(join(directory, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
}

/** A directory for XT_HOST_PATH that lacks some programs, with an apt-get that brings those it is asked for. */
function machineWithout(missing) {
  const bin = temporaryDirectory();
  const hidden = [...missing, "apt-get", "sudo"];
  for (const name of new Set(["/usr/bin", "/bin", "/usr/sbin"].flatMap((directory) => readdirSync(directory))))
    if (!hidden.includes(name) && system.find(name)) symlinkSync(system.find(name), join(bin, name));
  const bring = `for name; do [ $name = bubblewrap ] && name=bwrap; [ -f /usr/bin/$name ] && ln -sf /usr/bin/$name ${bin}; done`;
  script(bin, "apt-get", `[ $1 = install ] || exit 0\necho "$@" >> ${bin}/calls\n${bring}\nexit 0`);
  script(bin, "sudo", `program=$1; shift; exec ${bin}/$program "$@"`);
  return bin;
}

/** A conda client that only notes that it was started. */
function idleClient() {
  const bin = temporaryDirectory();
  script(bin, "micromamba", `: > ${bin}/started; exit 1`);
  return { PATH: `${bin}:${NO_CLIENT.PATH}`, bin };
}

const newProject = (config, env = {}) => project(config, { env: { ...NO_CLIENT, XT_ROOT: undefined, ...env } });

describe.runIf(isSeedCpu && hasBubblewrap)("xt doctor", () => {
  test("asks a pinned project for no compiler, names the seed's places in order, and fetches nothing", async () => {
    const { PATH, bin } = idleClient();
    const XT_HOST_PATH = machineWithout(["gcc", "g++", "make", "bison", "m4", "ccache"]);
    const XT_MIRRORS = "http://me:hunter2@127.0.0.1:9/channel";
    const work = newProject(CROSS, { PATH, XT_HOST_PATH, XT_MIRRORS });
    const { status, stdout } = await work.run(["doctor"]);
    expect(status, stdout).toBe(0);
    expect(stdout).toContain(`Build root: pinned (seed ${SEED_NAME}), which is the default.`);
    expect(stdout).toMatch(
      /^Seed: \d+ packages .* from http:.*127.0.0.1:9\/channel, then the conda client .*mamba\.$/m,
    );
    expect(stdout).toMatch(/^Sandbox: bubblewrap for the pinned root\.\nOn Ubuntu 24.04/m);
    expect(stdout).not.toMatch(/gcc|g\+\+|make|ccache|system root|hunter2|apparmor_parser/);
    expect([join(bin, "started"), work.path("toolchain.lock")].filter(existsSync)).toEqual([]);
    expect(existsSync(join(work.store, "objects")) ? readdirSync(join(work.store, "objects")) : []).toEqual([]);
  });

  test("fails where no permitted place has the seed, and finds a directory that has it", async () => {
    const work = newProject(pinnedConfig({ a: ":" }));
    expect(await work.run(["doctor"])).toMatchObject({ status: 1, stdout: expect.stringContaining("XT_MIRRORS") });
    mkdirSync(work.path("packages"));
    for (const { archive } of partsFor(SEED, ["gcc", "make"])) work.write(`packages/${archive.file}`, "");
    const found = await work.run(["doctor"], { env: { XT_TARBALLS: work.path("packages") } });
    expect(found).toMatchObject({ status: 0, stdout: expect.stringContaining(`from ${work.path("packages")}.`) });
  });

  test.runIf(hasChroot)("gives each root's mechanism, and what chroot leaves open", async () => {
    const config = recipesConfig({ a: ":", b: ":" }, { a: { root: "pinned" } });
    const work = newProject(config, { PATH: idleClient().PATH, XT_HOST_PATH: machineWithout(["bwrap"]) });
    const { status, stdout } = await work.run(["doctor"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/chroot for the pinned root, because bubblewrap is not installed/);
    expect(stdout).toMatch(/network, the host name or other processes, and has no compiler cache/);
    expect(stdout).toMatch(/none for the system root/);
    expect((await work.run(["doctor", "b"])).stdout).not.toMatch(/pinned|Seed/);
  });

  test("fails where a pinned step has no way in, unless workers run it", async () => {
    const work = newProject(pinnedConfig({ a: ":" }), { PATH: idleClient().PATH, XT_SANDBOX: "off" });
    const { status, stdout } = await work.run(["doctor"]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/because XT_SANDBOX is off\.\nPinned steps cannot run here/);
    expect(stdout).not.toContain("Everything");
    expect((await work.run(["doctor"], { env: { XT_REMOTE_EXEC: "grpc://127.0.0.1:9" } })).status).toBe(0);
  });

  test.each([
    ["1", "auto", true],
    ["1", "require", true],
    ["0", "auto", false],
  ])(
    "with AppArmor's restriction at %s and XT_SANDBOX=%s, has the remedy: %s",
    async (value, XT_SANDBOX, hasRemedy) => {
      const [bin, kernel] = [machineWithout(["bwrap", "chroot"]), temporaryDirectory()];
      script(bin, "bwrap", "echo 'bwrap: setting up uid map: Permission denied' >&2; exit 1");
      writeFileSync(join(kernel, "apparmor_restrict_unprivileged_userns"), `${value}\n`);
      const launcher = [system.find("bwrap"), "--dev-bind", "/", "/", "--ro-bind", kernel, "/proc/sys/kernel"];
      const work = newProject(pinnedConfig({ a: ":" }), { PATH: idleClient().PATH, XT_HOST_PATH: bin, XT_SANDBOX });
      const { status, stdout, stderr } = await work.run(["doctor"], { launcher });
      expect(stdout, stderr).toMatch(/bubblewrap cannot start here \(bwrap: setting up uid map.*Ubuntu 24.04/s);
      expect(stdout.includes("apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict")).toBe(hasRemedy);
      expect(status).toBe(1);
    },
  );

  describe.runIf(["gcc", "g++", "make", "bwrap"].every((name) => existsSync(`/usr/bin/${name}`)))("--install", () => {
    const install = async (env) => {
      const bin = machineWithout(["bwrap", "chroot", "gcc", "g++", "make"]);
      const result = await newProject(CROSS, { XT_HOST_PATH: bin, ...env }).run(["doctor", "--install"]);
      expect(result.status, result.stdout + result.stderr).toBe(0);
      return { ...result, calls: readFileSync(join(bin, "calls"), "utf8") };
    };

    test("installs no compiler where bubblewrap opens the pinned root", async () => {
      const { stdout, calls } = await install({ PATH: idleClient().PATH });
      expect(calls).toContain("bubblewrap");
      expect(calls).not.toMatch(/gcc|make/);
      expect(stdout).toContain("Build root: pinned");
    });

    test("installs what the system root needs where the seed is out of reach", async () => {
      const { stdout, calls } = await install({});
      expect(calls).toMatch(/bubblewrap.*g\+\+/s);
      expect(stdout).toMatch(/Build root: system, because the pinned root cannot work here: XT_SOURCES rules out/);
    });
  });
});
