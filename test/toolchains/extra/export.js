// Two exports are the same bytes, a real validator accepts the bill, and the sources are the ones that it lists.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { faultsOfBill } from "../../support/bill.js";
import { succeed } from "../../support/real-toolchain.js";

const sha256 = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

export async function verify({ tuple, directory, xt, name }) {
  const exportTo = (file, ...flags) => JSON.parse(xt("export", name, "-o", join(directory, file), "--json", ...flags));
  const [first, second] = [exportTo("first.tar.zst"), exportTo("second.tar.zst")];
  assert.equal(sha256(first.archive), sha256(second.archive));
  succeed("sha256sum", ["--check", first.checksum], { cwd: directory });

  const bill = readFileSync(first.bill, "utf8");
  assert.equal(await faultsOfBill(bill), null);
  const { components } = JSON.parse(bill);
  for (const wanted of ["gcc", "binutils", "gmp", "linux"])
    assert.ok(
      components.some((c) => c.name === wanted),
      wanted,
    );

  succeed("tar", ["-C", directory, "-xf", exportTo("whole.tar.zst", "--sources").archive, `${name}/share/xt`]);
  const manifest = join(directory, name, "share/xt");
  const archives = readdirSync(join(manifest, "sources"), { withFileTypes: true }).filter((entry) => entry.isFile());
  const shipped = archives.map((entry) => sha256(join(manifest, "sources", entry.name)));
  for (const component of components) {
    assert.ok(shipped.includes(component.hashes[0].content), `the source of ${component.name}`);
    assert.notDeepEqual(
      readdirSync(join(manifest, "licenses", component.name)),
      [],
      `the licence of ${component.name}`,
    );
  }

  const installed = join(directory, "installed here");
  xt("install", name, installed);
  assert.equal(succeed("find", [installed, "!", "-type", "l", "-perm", "/222"]), "");
  const flags = ["-static", "-xc", "-", "-o", join(directory, "program")];
  succeed(join(installed, "bin", `${tuple}-gcc`), flags, { input: "int main(void) { return 0; }" });
  succeed("chmod", ["-R", "u+w", installed]);
}
