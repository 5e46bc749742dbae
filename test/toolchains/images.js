// The Linux example boots, other tools accept an OCI image whose program runs, and all of it is reproducible.
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { faultsOfBill } from "../support/bill.js";
import { assertReproducible, replaceIn, succeed, writeFiles } from "../support/real-toolchain.js";
import { ARM64_ON_PREBUILT } from "./old-systems.js";

const CONTAINER = `import { local, make, packages, rootfs, sh, toolchain } from "xt-toolchain";
const board = toolchain({ target: "aarch64-linux-musl" });
const app = make({
  name: "app",
  source: local("app"),
  build: sh\`"$CXX" -o app catcher.cc thrower.cc\`,
  install: sh\`install -D -t "$out/usr/bin" app\`,
});
const container = { entrypoint: ["/usr/bin/app"] };
export default {
  recipes: {
    container: rootfs({ toolchain: board, packages: [packages.busybox, app], format: "oci", container }),
    wrong: board.build(packages.busybox.with({ options: { SH_IS_HUSH: true, LS: false, FEATURE_LS_COLOR: true } })),
  },
};`;

const EXAMPLES_BOARD = '{ target: "aarch64-linux-musl" }';

const xtIn =
  (project, xt) =>
  (...args) =>
    xt(...args, "--config", join(project, "toolchain.config.ts"));

/** What qemu needs to boot the example, from its directory. */
export const BOOT_FLAGS = [
  ...["-M", "virt", "-cpu", "cortex-a53", "-nic", "none", "-no-reboot", "-append", "panic=-1"],
  ...["-kernel", "xt-out/kernel/boot/Image", "-initrd", "xt-out/initramfs/rootfs.cpio"],
];

export function copyExample({ directory, xt }, board) {
  const [cwd, config] = ["example", "example/toolchain.config.ts"].map((path) => join(directory, path));
  cpSync("examples/linux", cwd, { recursive: true });
  if (board) replaceIn(config, EXAMPLES_BOARD, JSON.stringify(board));
  return { cwd, config, xt: xtIn(cwd, xt) };
}

function bootExample(context, board) {
  const { cwd, xt } = copyExample(context, board);
  xt("realize");
  const printed = succeed("qemu-system-aarch64", [...BOOT_FLAGS, "-nographic"], { cwd, timeout: 300_000 });
  assert.match(printed, /^Hello from Linux on aarch64\r?$/m);
  assert.match(printed, /Linux version \S+ \(xt@xt\) .* #1 .*1970/);
  assert.match(printed, /Power down/);
  console.log("  ok the example boots to its program's line");
  assertReproducible(xt, [], ["busybox", "linux", "rootfs"]);
  console.log("  ok the kernel, BusyBox and the image are reproducible");
}

async function runContainer(directory, xt) {
  xt("realize", "container");
  const run = (program, ...args) => succeed(program, args, { cwd: directory });
  assert.equal(JSON.parse(run("skopeo", "inspect", "oci:xt-out/container:latest")).Architecture, "arm64");
  run("skopeo", "--insecure-policy", "copy", "oci:xt-out/container:latest", "oci-archive:copy.tar");
  run("umoci", "unpack", "--rootless", "--image", "xt-out/container:latest", "bundle");
  const [program] = JSON.parse(readFileSync(join(directory, "bundle/config.json"), "utf8")).process.args;
  const emulate = (path, ...args) => run("qemu-aarch64", "-L", "bundle/rootfs", `bundle/rootfs${path}`, ...args);
  assert.equal(emulate(program), "ok\n");
  assert.equal(emulate("/bin/sh", "-c", "echo $((6 * 7))"), "42\n");
  console.log("  ok skopeo and umoci accept the OCI image, and its programs run");

  const bill = readFileSync(JSON.parse(xt("export", "container", "-o", directory, "--json")).bill, "utf8");
  assert.equal(await faultsOfBill(bill), null);
  assert.deepEqual(
    JSON.parse(bill).components.map(({ name }) => name),
    ["busybox", "app", "gcc", "musl"],
  );
  console.log("  ok its bill lists its packages");

  assert.throws(() => xt("realize", "wrong"));
  const errors = xt("log", "wrong:busybox").match(/^error: .*/gm);
  assert.deepEqual(errors, [
    "error: CONFIG_FEATURE_LS_COLOR=y did not take, and it stays off. It depends on LS && LONG_OPTS.",
  ]);
  console.log("  ok a setting that does not take is named");
}

export const IMAGE_CASES = {
  images: {
    summary: "The Linux example, audited, and an OCI image",
    config: { target: "aarch64-linux-musl" },
    async verify(context) {
      const container = join(context.directory, "container");
      cpSync("recipes/toolchain/check/programs", join(container, "app"), { recursive: true });
      writeFiles(container, { "toolchain.config.ts": CONTAINER });
      await runContainer(container, xtIn(container, context.xt));
      bootExample(context);
    },
  },

  "images-glibc": {
    summary: "The Linux example on a prebuilt glibc 2.28, audited",
    config: ARM64_ON_PREBUILT,
    verify: (context) => bootExample(context, ARM64_ON_PREBUILT),
  },
};
