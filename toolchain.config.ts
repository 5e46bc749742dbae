import { defineConfig } from "xt-toolchain";

// `xt realize` builds each toolchain below and links it as xt-out/NAME. docs/config.md has every option.
export default defineConfig({
  toolchains: {
    aarch64: {
      // The machine that your programs will run on.
      target: "aarch64-linux-musl",
      languages: ["c", "c++"],
      // Versions that you leave out are chosen for you, and kept in toolchain.lock.
      // versions: { gcc: "14.2.0", musl: "1.2.5" },
    },
  },
});
