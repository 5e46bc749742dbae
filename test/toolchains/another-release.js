// Another Debian release, with no compiler, make or emulator, entered as a default Docker container is.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const DOCKER_CAPABILITIES =
  "chown dac_override fsetid fowner mknod net_raw setgid setuid setfcap setpcap net_bind_service sys_chroot kill audit_write";

/** The mounts last only as long as the command. Linux denies user namespaces to a process in a chroot. */
const ENTER = `mount --bind "$0" "$0"; mount -t proc proc "$0/proc"
exec setpriv --inh-caps=-all --bounding-set=-all,+${DOCKER_CAPABILITIES.replaceAll(" ", ",+")} chroot "$0" "$@"`;

/** Installs the release under `root`, with Node and a bundle of xt. Gives a function that runs a command in it. */
export function installAnotherRelease(root, bundle) {
  assert.equal(process.getuid(), 0, "installing another release needs root");
  const suite = /^VERSION_CODENAME=trixie$/m.test(readFileSync("/etc/os-release", "utf8")) ? "bookworm" : "trixie";
  const mirror = process.env.XT_DEBIAN_MIRROR ? [process.env.XT_DEBIAN_MIRROR] : [];
  const options = ["--variant=minbase", "--include=bubblewrap"];
  execFileSync("/usr/sbin/debootstrap", [...options, suite, root, ...mirror], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  for (const program of ["cc", "gcc", "make", "qemu-aarch64"]) assert(!existsSync(join(root, "usr/bin", program)));
  cpSync(process.execPath, join(root, "usr/local/bin/node"));
  cpSync(bundle, join(root, "opt/xt"), { recursive: true });
  mkdirSync(join(root, "project"));
  const run = (variables, ...command) => {
    const settings = Object.entries({ PATH: "/usr/local/bin:/usr/bin", HOME: "/root", ...variables });
    const inside = ["env", "-i", "--chdir=/project", ...settings.map((pair) => pair.join("=")), ...command];
    return execFileSync("unshare", ["--mount", "sh", "-euc", ENTER, root, ...inside], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    });
  };
  run({}, "sh", "-c", "! bwrap --unshare-user --ro-bind / / true 2>/dev/null");
  return { suite, run };
}
