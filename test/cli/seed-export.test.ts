import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { partsFor } from "../../engine/root/pinned/tools.js";
import { billOfMaterials } from "../../project/export/bill.js";
import { buildToolsOf } from "../../project/export/build-tools.js";
import { hostNeedsOf } from "../../project/export/host-needs.js";
import { programCaller } from "../../project/program-caller.js";
import { projectOf } from "../../project/project.js";
import { selectOne } from "../../project/selection.js";
import { sha256 } from "../../store/digest.js";
import { faultsOfBill } from "../support/bill.js";
import { configText, expectRefusal, project, temporaryDirectory } from "../support/project.js";
import { hasSeed, isSeedCpu, NO_CLIENT, SEED, SEED_NAME, SEEDING, seededProject } from "../support/seed.js";

const PARTS = partsFor(SEED, ["gcc", "make"]);
const SED = PARTS.find(({ name }) => name === "sed");
const CONFIG = configText(
  "{ recipes: { kit, plain, both } }",
  `const kit = derivation({ name: "kit", root: "pinned", script: sh\`cat \${local("code", "code")}/* > $out/f\` });
   const plain = derivation({ name: "plain", script: sh\`:\` });
   const both = derivation({ name: "both", script: sh\`cp \${kit}/f $out\` });`,
);

function withCode(p) {
  p.write("code/main.c", "main\n");
  return p;
}

describe.skipIf(!hasSeed)("with the real seed", SEEDING, () => {
  test("the attestation and the bill name the seed on a machine that never had it", async () => {
    const cache = ["--remote-cache", `file://${temporaryDirectory()}`];
    const builder = withCode(await seededProject(CONFIG));
    await builder.realize(["kit", ...cache, "--upload", "--upload-chroot"]);
    const p = withCode(project(CONFIG, { env: NO_CLIENT }));
    const definitionOf = async (name) => {
      const { stdout, stderr, status } = await p.run(["attest", name, ...cache]);
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout).predicate.buildDefinition;
    };
    const ofKind = ({ resolvedDependencies }, kind) =>
      resolvedDependencies.filter((it) => it.annotations.kind === kind);

    const pinned = await definitionOf("kit");
    expect(pinned.internalParameters).toEqual({ isolation: "sandbox", root: "pinned", seed: SEED_NAME });
    expect(ofKind(pinned, "host tool")).toEqual([]);
    expect(ofKind(pinned, "seed part")).toMatchObject(
      PARTS.map(({ name, archive, address }) => ({
        name,
        digest: { sha256: archive.sha256 },
        annotations: { address },
      })),
    );
    const [plain, both] = [await definitionOf("plain"), await definitionOf("both")];
    expect([plain.internalParameters.root, ofKind(plain, "seed part")]).toEqual(["system", []]);
    expect([both.internalParameters.root, ofKind(both, "host tool")]).toEqual(["mixed", ofKind(plain, "host tool")]);

    const exported = await p.json(["export", "kit", "--offline"]);
    expect(exported).not.toHaveProperty("needs");
    expect(exported.sha256).toBe((await builder.json(["export", "kit"])).sha256);
    expect(await faultsOfBill(p.read("kit.cdx.json"))).toBeNull();
    const { components, formulation } = JSON.parse(p.read("kit.cdx.json"));
    expect(components.map(({ name }) => name)).toEqual(["code"]);
    expect(formulation[0].components.map(({ name }) => name)).toEqual([...PARTS.map(({ name }) => name), "dash"]);
    expect(formulation[0].components.find(({ name }) => name === "sed")).toMatchObject({
      hashes: [{ content: SED.archive.sha256 }],
      licenses: [{ expression: SED.license }],
      externalReferences: [{ url: SED.archive.urls[0] }, { url: SED.source }],
    });
    expect((await p.json(["du"])).objects.filter(({ name }) => /^(seed|dash)/.test(name))).toEqual([]);

    expectRefusal(
      await p.run(["export", "kit", "--sources", "--with-seed", ...cache]),
      1,
      "Could not get",
      "XT_MIRRORS",
    );
  });

  test("a source export lists the seed, and with --with-seed is enough to fetch it from", async () => {
    const p = withCode(await seededProject(CONFIG));
    const unpacked = async (folder, ...flags) => {
      const { status, stderr } = await p.run(["export", "kit", "--sources", "-o", `${folder}.tar.zst`, ...flags]);
      expect(status, stderr).toBe(0);
      fs.mkdirSync(p.path(folder));
      execFileSync("tar", ["-C", p.path(folder), "-xf", p.path(`${folder}.tar.zst`)]);
      return { stderr, sources: `${folder}/kit/share/xt/sources` };
    };
    const small = await unpacked("small");
    expect(small.stderr).toMatch(/also needs \d+ packages .*--with-seed.*seed\.tsv/);
    expect(fs.readdirSync(p.path(small.sources)).sort()).toEqual([
      "dash-0.5.12.tar.gz",
      "scripts",
      "seed.tsv",
      "trees",
    ]);
    expect(p.read(`${small.sources}/seed.tsv`)).toContain(
      [`linux-64/${SED.archive.file}`, SED.archive.sha256, SED.license, SED.archive.urls[0], SED.source].join("\t"),
    );

    const whole = await unpacked("whole", "--with-seed");
    expect(whole.stderr).not.toContain("also needs");
    expect(p.read("whole.cdx.json")).toBe(p.read("small.cdx.json"));
    const other = withCode(project(CONFIG, { env: { ...NO_CLIENT, XT_TARBALLS: p.path(whole.sources) } }));
    expect(await other.json(["fetch", "--offline"])).toMatchObject({ stored: 2, seed: { missing: [] } });
  });
});

// A toolchain takes too long to build here, and what an export says of one needs only its graph.
describe.skipIf(!isSeedCpu)("a toolchain's export", () => {
  function goalOf(root, toolchain, name = "t") {
    const directory = temporaryDirectory();
    const source = { config: { root, toolchains: { t: toolchain } }, directory };
    const loaded = projectOf(source, { cwd: directory, store: `${directory}/store`, env: {} }, programCaller());
    return [loaded, selectOne(loaded, name)];
  }
  const cross = { target: "aarch64-linux-musl" };
  const native = { target: "x86_64-linux-gnu" };

  test("promises glibc 2.17 only where the check holds it", () => {
    const cases = [
      [goalOf("pinned", cross), true],
      [goalOf("pinned", native), true],
      [goalOf("pinned", { ...native, bootstrap: true }), false],
      [goalOf("pinned", { ...cross, host: "x86_64-w64-mingw32" }), false],
      [goalOf("pinned", cross, "t:binutils"), false],
      [goalOf("system", cross), false],
    ];
    for (const [[loaded, goal], isPromised] of cases) {
      expect(hostNeedsOf(loaded, goal)).toEqual(isPromised ? { glibc: "2.17" } : undefined);
      const texts = goal.checks.flatMap(({ recipe }) => recipe.script.parts.filter((part) => typeof part === "string"));
      expect(/^expect_portable \S/m.test(texts.join(""))).toBe(isPromised);
    }
  });

  test("has a valid bill, with build tools only in the pinned root", async () => {
    const [loaded, goal] = goalOf("pinned", { ...cross, gdb: true });
    const [tools, needs] = [buildToolsOf(loaded, goal), hostNeedsOf(loaded, goal)];
    const bill = billOfMaterials({
      name: "t",
      digest: sha256(""),
      spec: goal.product.spec,
      materials: [],
      tools,
      needs,
    });
    expect(await faultsOfBill(bill)).toBeNull();
    expect(JSON.parse(bill).metadata.component.properties).toContainEqual({ name: "xt:needs-glibc", value: "2.17" });
    expect(tools.map(({ name }) => name).filter((name) => /^(dash|g\+\+|ccache)$/.test(name))).toEqual(["g++", "dash"]);
    expect(buildToolsOf(...goalOf("system", cross))).toEqual([]);
  });
});
