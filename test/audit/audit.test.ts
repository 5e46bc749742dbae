import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, project, recipesConfig, temporaryDirectory, until } from "../support/project.js";

const byName = (report) => Object.fromEntries(report.steps.map((step) => [step.name, step]));
const findings = (step) => Object.fromEntries(step.differences.map(({ path, causes }) => [path, causes]));

test("catches and names what recipes plant, keeps both outputs, and leaves the store as it was", async () => {
  const p = project(
    recipesConfig({
      files: 'cd $out; touch one two; echo same > "<b>"',
      planted: String.raw`cd $out
        echo "built on $(date -u +%F)" > date
        printf '%(%Y)T\n' > year
        { echo head; head -c 16 /dev/urandom | tr '\0-\177' '\200-\377'; } > random
        (cd ${"${files}"} && find . -type f) > input-order
        mkdir $build/d; touch $build/d/{a,b}; ls -U $build/d > build-order
        echo "by $(whoami)" > user
        uname -n > host
        date +%Z > zone
        umask > umask
        nproc > cores
        tar -C ${"${files}"} -cf files.tar .
        whoami > '<script>alert(1)'
        echo fixed > steady`,
    }),
  );
  const before = await p.realize();
  const objects = readdirSync(join(p.store, "objects"));
  const records = () =>
    readdirSync(join(p.store, "records")).map((name) => readFileSync(join(p.store, "records", name), "utf8"));
  const recordsBefore = records();

  const result = await p.run(["audit", "--json", "--html", "report.html"]);
  expect(result.status, result.stderr).toBe(1);
  const report = JSON.parse(result.stdout);
  const { files, planted } = byName(report);
  expect(report.notVaried).toEqual([]);
  expect(files.status).toBe("identical");
  expect(findings(planted)).toEqual({
    "<script>alert(1)": ["user name"],
    date: ["date"],
    year: ["date"],
    random: ["random"],
    "input-order": ["ordering"],
    "build-order": ["ordering"],
    user: ["user name"],
    host: ["host name"],
    zone: ["time zone"],
    umask: ["umask"],
    cores: ["job count"],
    "files.tar": ["ordering", "user name"],
  });
  expect(readFileSync(join(planted.kept.stored, "user"), "utf8")).toBe("by xt\n");
  expect(readFileSync(join(planted.kept.rebuilt, "user"), "utf8")).toBe("by xtauditor\n");
  expect(p.read("xt-out/planted/user")).toBe("by xt\n");
  expect(planted.stored).toBe(before.results.planted.digest);
  expect(records()).toEqual(recordsBefore);
  expect(readdirSync(join(p.store, "objects"))).toEqual(expect.arrayContaining(objects));
  expect(existsSync(join(p.store, "objects", planted.rebuilt))).toBe(false);
  expect(p.read("report.html")).toContain("&#60;script&#62;alert(1) differs. Likely cause: the user name");
  expect(p.read("report.html")).not.toContain("<script");
  expectRefusal(await p.run(["audit", "--only", "plantd"]), 2, 'Did you mean "planted"');
});

test("names the archive member and the ELF section, and finds what ties a result to this machine", async () => {
  const config = recipesConfig(
    {
      compiled: String.raw`echo "const char who[] = \"$(whoami)\";" > a-member-with-a-long-name.c
        echo 'int extra(void) { return 0; }' > extra.c
        gcc -fPIC -c *.c && ar rcsD $out/lib.a a-*.o extra.o`,
      leaky: `echo 'int extra(void) { return 0; }' > extra.c
        gcc -shared -fPIC extra.c -o libextra.so && cp libextra.so $out/libshipped.so
        gcc -shared -fPIC extra.c -Wl,--no-as-needed -L. -L$out -lextra -lshipped -lm -Wl,-rpath,$build -o $out/plugin.so
        cd $out; mkdir -p a/b; ln -s ../.. a/b/top; ln -s a/b/top/.. sneaky; ln -s /etc/passwd absolute
        echo STORE/objects > store; echo "configured with --prefix=$prefix" > harmless; echo src/build/x > unrelated`,
    },
    { compiled: { tools: ["gcc"] }, leaky: { tools: ["gcc"] } },
  );
  const p = project();
  p.configure(config.replace("STORE", p.store));
  const { status, stdout, stderr } = await p.run(["audit"]);
  expect(status, stderr).toBe(1);
  expect(stdout).toContain("lib.a differs. Likely cause: the user name or id.");
  expect(stdout).toContain('member a-member-with-a-long-name.o, section .rodata: "');
  expect(stdout).not.toContain("member extra.o");
  expect(stdout).toContain(`leaky: identical, with 5 leaks
  absolute is a link that leaves the tree, to /etc/passwd
  plugin.so needs the host library libextra.so
  plugin.so holds a build path: it loads code from /build
  sneaky is a link that leaves the tree, to a/b/top/..
  store holds the store path ${p.store}
  note: harmless mentions the sandbox's constant build path /xt
  note: plugin.so mentions the sandbox's constant build path /build

`);
});

test("an interrupted audit resumes, a finished one does not, and a rebuild that fails is reported", async () => {
  const p = project(
    recipesConfig({
      quick: "echo $prefix > $out/text",
      stuck: 'cat ${quick}/text; [ "$(whoami)" = xt ] || { sleep 600; }',
    }),
  );
  const first = p.start(["audit", "-j", "2"]);
  await until(
    () => first.output.stderr.includes("quick: identical") && first.output.stderr.includes("rebuilding stuck"),
  );
  first.child.kill("SIGKILL");
  await first.done;

  const second = await p.run(["audit", "--json", "--timeout", "0.5"]);
  const { quick, stuck } = byName(JSON.parse(second.stdout));
  expect(second.status).toBe(1);
  expect(second.stderr).not.toContain("rebuilding quick");
  expect(quick).toMatchObject({ status: "identical", resumed: true });
  expect(stuck).toMatchObject({ status: "failed", failure: { reason: expect.stringContaining("longer than 0.5 s") } });
  expect(existsSync(stuck.failure.logPath) && existsSync(stuck.failure.buildDirectory)).toBe(true);
  expect(readdirSync(join(p.store, "failed"))).toEqual([]);

  const third = await p.json(["audit", "--only", "quick"]);
  expect(third.steps).toMatchObject([{ name: "quick", status: "identical", resumed: false }]);

  const text = join(p.store, "objects", quick.stored, "text");
  chmodSync(text, 0o644);
  writeFileSync(text, "edited");
  expectRefusal(await p.run(["audit", "--only", "quick"]), 1, /damaged.*xt verify --repair/);
});

test("without a sandbox it says what it cannot show, and it runs diffoscope where that is installed", async () => {
  const bin = temporaryDirectory();
  writeFileSync(join(bin, "diffoscope"), '#!/bin/sh\ndiff -r "$4" "$5" > "$3"\n', { mode: 0o755 });
  symlinkSync("/bin/false", join(bin, "gcc"));
  const env = { XT_SANDBOX: "off", XT_HOST_PATH: `${bin}:/usr/bin:/bin` };
  const p = project(recipesConfig({ where: "pwd > $out/path" }), { env });
  const { status, stdout } = await p.run(["audit"]);
  expect(status).toBe(1);
  expect(stdout).toContain("path differs. Likely cause: a path.");
  expect(stdout).toContain("Could not vary user and host name: that takes a sandbox.");
  expect(stdout).toContain("Could not vary directory order: gcc cannot build a shared library");
  expect(stdout).toContain("cannot be bit-identical");
  expect(readFileSync(/diffoscope: (.*)/.exec(stdout)[1], "utf8")).toContain("stored/path rebuilt/path");
});
