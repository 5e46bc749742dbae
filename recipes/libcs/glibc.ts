import { OptionError } from "../../common/option-error.js";
import { atLeast } from "../../common/versions.js";
import { sh } from "../../engine/model/script.js";
import { BINUTILS } from "../packages/binutils.js";
import { libxcrypt } from "../packages/libxcrypt.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { versionOf } from "../std/spec.js";
import { GLIBC_ADVISORIES } from "./glibc-advisories.js";
import { buildGlibc } from "./glibc-build.js";
import { GLIBC_FIXES } from "./glibc-fixes.js";
import type { BuiltLibc } from "./libc.js";
import releases from "./releases/glibc.json";

const GLIBC: Component<"glibc"> = {
  name: "glibc",
  license: "LGPL-2.1-or-later",
  cpe: "gnu:glibc",
  releases,
  fixes: GLIBC_FIXES,
  advisories: GLIBC_ADVISORIES,
  // Debian's tarball lacks the manual.
  unpacking: {
    fixUp: (edit) => sh`if [ ! -d manual ]; then
${edit("Makeconfig", "s/ wctype manual / wctype /")}
fi`,
  },
  supported: ["2.28", "2.43"],
  defaultVersion: "2.41",
  file: tarball("glibc", "xz"),
  baseUrls: () => gnu("glibc"),
};

/** The oldest GCC and binutils that glibc's `configure` accepts, listed for each glibc release that raised them. */
const MINIMUM_VERSIONS = [
  { glibc: "2.42", gcc: "12.1", binutils: "2.39" },
  { glibc: "2.17", gcc: "8", binutils: "2.26" },
];

const LATE_PORTS: Record<string, string> = {
  microblaze: "2.18",
  riscv: "2.27",
  arc: "2.32",
  openrisc: "2.35",
  loongarch: "2.36",
};

export const glibc: BuiltLibc<"glibc"> = {
  name: GLIBC.name,
  component: GLIBC,
  os: "linux",
  hosted: true,
  portedSince: ({ name }) => (name === "xtensa" ? undefined : (LATE_PORTS[name] ?? "0")),
  facts: (spec) => ({ glibc: versionOf(spec, GLIBC), hasLoaderCache: true }),
  companions: (spec) => (atLeast(versionOf(spec, GLIBC), "2.38") ? [libxcrypt] : []),

  validate(spec) {
    const version = versionOf(spec, GLIBC);
    const minimum = MINIMUM_VERSIONS.find((row) => atLeast(version, row.glibc));
    const versions = { gcc: spec.gccVersion, binutils: versionOf(spec, BINUTILS) };
    for (const tool of ["gcc", "binutils"] as const) {
      if (!minimum || spec.options.sysroot !== undefined || atLeast(versions[tool], minimum[tool])) continue;
      throw new OptionError(
        `versions.${tool}`,
        `glibc ${version} needs ${tool} ${minimum[tool]} or later. Raise it, or lower versions.glibc.`,
      );
    }
  },

  build: (inputs) => buildGlibc(GLIBC, inputs),
};
