import { expect, test } from "vitest";
import { expectRefusal } from "../../support/project.js";
import { imageConfig, withStandInCompiler } from "./support.js";

// Its "oldconfig" does what Kconfig's does: it asks, drops what is unknown or lacks a dependency, and sets what is selected.
const SOURCE = {
  "box/Config.in": ["LS", "CAT", "NAME", "SIZE", "CORE", "COLOR\n\tdepends on LS", "HIDDEN"]
    .map((it) => `config ${it}\n`)
    .join(""),
  "box/Makefile": `defconfig:
\tprintf 'CONFIG_LS=y\\n# CONFIG_CAT is not set\\n' > .config
oldconfig:
\tread answer
\tgrep -qx CONFIG_LS=y .config || sed -i /COLOR/d .config
\tsed -i -E '/CONFIG_(LS|CAT|NAME|SIZE|COLOR)[= ]/!d; s/(.*)=n$$/# \\1 is not set/' .config
\techo CONFIG_CORE=y >> .config
`,
  "saved.config": "\ufeffCONFIG_CAT=y\r\nCONFIG_SIZE=1\r\n",
};
const BOX = `const box = packages.busybox.with({
  source: local("box"), build: sh\`:\`, install: sh\`sort .config > "$out/config"\`, tests: false,
});`;
const build = (name, ...layers) =>
  `${name}: board.build(box${layers.map((options) => `.with({ name: "${name}", options: ${options} })`).join("")})`;

test("settings are laid over a base, and later ones win", async () => {
  const work = await withStandInCompiler(
    imageConfig(
      [
        build(
          "goal",
          "{ LS: true, CAT: true, HIDDEN: false }",
          `{ CONFIG_LS: false, NAME: 'a "b" $(c) \\\\', SIZE: 16 }`,
        ),
        build("file", '{ base: sh`${local("saved.config", "saved")}/saved.config` }', '["CONFIG_SIZE=0x10"]'),
      ].join(),
      BOX,
    ),
    SOURCE,
  );
  await work.realize();
  expect(work.read("xt-out/goal/config")).toBe(
    '# CONFIG_LS is not set\nCONFIG_CAT=y\nCONFIG_CORE=y\nCONFIG_NAME="a \\"b\\" $(c) \\\\"\nCONFIG_SIZE=16\n',
  );
  expect(work.read("xt-out/file/config")).toBe("CONFIG_CAT=y\nCONFIG_CORE=y\nCONFIG_SIZE=0x10\n");
});

test("a setting that does not take, or a base that is none, fails the build and says why", async () => {
  const cases = [
    ["{ LS: false, COLOR: true }", "CONFIG_COLOR=y did not take, and it stays off. It depends on LS."],
    ["{ CORE: false }", "CONFIG_CORE=n did not take: it is y."],
    ["{ CATT: false }", "there is no setting CONFIG_CATT"],
    ['{ base: "my_defconfig" }', "the base my_defconfig could not be made"],
    ['{ base: "saved.config" }', "the base saved.config is neither a goal"],
    ['{ base: "Makefile" }', "the base Makefile holds no CONFIG_ line"],
  ];
  const work = await withStandInCompiler(
    imageConfig(cases.map(([options], at) => build(`b${at}`, options)).join(), BOX),
    SOURCE,
  );
  expectRefusal(await work.run(["realize", "--keep-going"]), 1, ...cases.map(([, words]) => words));
});
