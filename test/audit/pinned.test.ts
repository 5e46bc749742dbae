import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { System } from "../../common/system.js";
import { recipesConfig, temporaryDirectory } from "../support/project.js";
import { hasBubblewrap, hasChroot, hasSeed, pinnedConfig, SEEDING, seededProject } from "../support/seed.js";

/** For each variation, a command whose output shows it. */
const WITNESSES = {
  time: "touch $build/t; stat -c %Y $build/t",
  date: "date -u +%F",
  "time zone": "date +%Z",
  locale: String.raw`printf '\303\251' | wc -m`,
  umask: "umask",
  "user name": "whoami",
  "host name": "uname -n",
  "job count": "nproc",
  "directory order": "ls -U /seed/bin",
};

function machineWithoutCompiler() {
  const [bin, system] = [temporaryDirectory(), new System()];
  for (const name of new Set(["/usr/bin", "/bin", "/usr/sbin"].flatMap((directory) => readdirSync(directory))))
    if (!/^(gcc|cc)$/.test(name) && system.find(name)) symlinkSync(system.find(name), join(bin, name));
  return bin;
}

async function audit(work) {
  const { stdout, stderr } = await work.run(["audit", "--only", "a", "--only", "b", "--json"]);
  expect(stdout, stderr).not.toBe("");
  const report = JSON.parse(stdout);
  return { ...report, ...Object.fromEntries(report.steps.map((step) => [step.name, step])) };
}

describe.runIf(hasSeed)("auditing pinned steps", () => {
  test.for([
    ["bubblewrap", "require", hasBubblewrap],
    ["chroot", "chroot", hasChroot],
  ])("under %s varies just what it reports, with no gcc on the machine", SEEDING, async (row, { skip }) => {
    const [mechanism, XT_SANDBOX, isAvailable] = row;
    if (!isAvailable) skip();
    const a = Object.entries(WITNESSES).map(([what, command]) => `{ ${command}; } > "$out/${what}"`);
    const b = "echo 'int main(void) { return 0; }' > b.c; gcc b.c -o $out/b 2> $out/errors; $out/b; rm -r $(mktemp -d)";
    const work = await seededProject(pinnedConfig({ a: a.join("\n"), b }, { b: { tools: ["gcc"] } }), {
      env: { XT_SANDBOX, XT_HOST_PATH: machineWithoutCompiler() },
    });
    const report = await audit(work);
    const varied = report.varied.flatMap((what) => (what === "user and host name" ? ["user name", "host name"] : what));
    const differing = report.a.differences.map(({ path }) => path);
    expect(differing.sort()).toEqual(varied.filter((what) => what !== "the store's place").sort());
    expect(varied).toEqual(expect.arrayContaining(["date", "directory order", "user name"]));
    expect(varied.includes("host name")).toBe(mechanism === "bubblewrap");
    const explained = report.notVaried.map((line) => line.split(":")[0]);
    expect(explained).toEqual(Object.keys(WITNESSES).filter((what) => !varied.includes(what)));
    expect(readFileSync(join(report.a.kept.rebuilt, "../log"), "utf8")).not.toMatch(/preload|locale/i);
    expect(report.b.status).toBe("identical");
  });

  test("gives each root a library of its own, and finds the seed's paths", SEEDING, async () => {
    const a =
      "date -u +%F > $out/date; echo /seed/lib > $out/note; echo '#!/seed/bin/bash' > $out/run; chmod +x $out/run";
    const work = await seededProject(recipesConfig({ a, b: "date -u +%F > $out/date" }, { a: { root: "pinned" } }));
    const report = await audit(work);
    const dated = new System().find("gcc") ? [report.a, report.b] : [report.a];
    for (const { differences } of dated) expect(differences).toMatchObject([{ path: "date", causes: ["date"] }]);
    expect(report.a.leaks).toEqual(
      expect.arrayContaining([
        { kind: "sandbox path", path: "note", detail: "/seed/lib", fatal: false },
        { kind: "build path", path: "run", detail: "it is run by /seed/bin/bash", fatal: true },
      ]),
    );
  });
});
