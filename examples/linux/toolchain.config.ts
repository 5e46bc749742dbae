import { defineConfig, local, make, packages, rootfs, toolchain } from "xt-toolchain";

const board = toolchain({ target: "aarch64-linux-musl" });
const hello = make({ name: "hello", version: "1.0", license: "MIT", source: local("hello") });

// What tinyconfig lacks to run programs from an initramfs, with a console on the serial port of qemu's virt.
const linux = packages.linux.with({
  options: {
    base: "tinyconfig",
    BLK_DEV_INITRD: true,
    BINFMT_ELF: true,
    BINFMT_SCRIPT: true,
    FUTEX: true,
    PROC_FS: true,
    PRINTK: true,
    TTY: true,
    VT: false,
    SERIAL_AMBA_PL011: true,
    SERIAL_AMBA_PL011_CONSOLE: true,
  },
});

export default defineConfig({
  recipes: {
    kernel: board.build(linux),
    initramfs: rootfs({
      toolchain: board,
      packages: [packages.busybox, hello],
      format: "cpio",
      files: { "/init": { text: "#!/bin/sh\nhello\npoweroff -f\n" } },
    }),
  },
});
