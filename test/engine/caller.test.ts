import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, chownSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

/** A launcher that runs some shell code before xt. */
const after = (setup) => ["bash", "-c", `${setup}; exec "$@"`, "bash"];

const MODES = {
  input: "mkdir $out/d; echo > $out/d/f; echo > $out/x; chmod +x $out/x",
  probe: `mkdir d; touch f; (umask 077; touch private); cd ..
    ls -ldn build build/* out tmp tmp/.shims xt script | cut -d' ' -f1 > $out/modes
    find \${input} -printf '%M %P\\n' | sort >> $out/modes
    stat -c %g build build/f >> $out/modes
    stat -c %A in host host/bin >> $out/modes
    if [ -d etc ]; then stat -c %A etc etc/passwd etc/group >> $out/modes; fi`,
};

async function modesSeen(env, { store, launcher } = {}) {
  const work = project(recipesConfig(MODES), { env, store });
  await work.realize(["probe"], { launcher });
  return work.read("xt-out/probe/modes");
}

describe.each(["auto", "off"])("with XT_SANDBOX=%s", (XT_SANDBOX) => {
  const env = { XT_SANDBOX };

  test("neither the umask nor a set-gid parent changes the modes that a build sees", async () => {
    const usual = await modesSeen(env, { launcher: after("umask 022") });
    expect(usual).toMatch(/^drwxr-xr-x/);
    expect(await modesSeen(env, { launcher: after("umask 077") })).toBe(usual);
    const parent = temporaryDirectory();
    if (process.getuid() === 0) chownSync(parent, 0, 4321);
    chmodSync(parent, 0o2775);
    expect(await modesSeen(env, { store: join(parent, "store"), launcher: after("umask 002") })).toBe(usual);
  });

  test("a default ACL above the store does not reach a build", async ({ skip }) => {
    const parent = temporaryDirectory();
    if (spawnSync("setfacl", ["-d", "-m", "u:4321:rwx,o::-", parent]).status !== 0) skip();
    expect(await modesSeen(env, { store: join(parent, "store") })).toBe(await modesSeen(env));
  });

  test("descriptors, ignored signals and soft limits of the caller do not reach a build or a shell", async () => {
    const look = "ls /proc/self/fd; grep -E 'Sig(Ign|Blk)' /proc/self/status; ulimit -c; ulimit -s";
    const launcher = after(
      "exec 7</dev/null 60</dev/null 200</dev/null; trap '' HUP USR2 RTMIN+3; ulimit -Ss 4096; ulimit -Sc hard",
    );
    const seen = async (options) => {
      const work = project(recipesConfig({ a: `(${look}) > $out/seen` }), { env });
      await work.realize([], options);
      const shell = await work.run(["shell", "a", "--", "bash", "-c", look], options);
      return [work.read("xt-out/a/seen"), shell.stdout];
    };
    const [build, shell] = await seen({ launcher });
    expect(shell).toMatch(/^0\n1\n2\n3\nSigBlk/);
    expect([build, shell]).toEqual(await seen({}));
  });

  test("a script can write to /dev/stdout and /dev/stderr, and loses no line by it", async () => {
    const a = "echo 1; echo 2 > /dev/stderr; echo 3 | tee /dev/stdout; echo 4 >> /dev/stdout; seq 50000 > /dev/fd/2";
    const work = project(recipesConfig({ a, quiet: "echo last > /dev/stderr; sleep 60" }), { env });
    await work.realize(["a"]);
    const { stdout } = await work.run(["log", "a"]);
    expect(stdout).toBe(`1\n2\n3\n3\n4\n${execFileSync("seq", ["50000"])}`);
    expectRefusal(await work.run(["realize", "quiet", "--max-silent", "1"]), 1, "printed nothing");
  });

  test("a recipe's variables arrive whole, and act on no program before its script", async () => {
    const text = "a 'b' \"c\" $d * \\\n\té=\n";
    const variables = { TEXT: text, EMPTY: "", XT__TEXT: "own", name: "n", LD_PRELOAD: "/absent.so" };
    const a = 'printf "%s|" "$TEXT" "$EMPTY" "$XT__TEXT" "$name" "$LD_PRELOAD" > $out/seen';
    const work = project(recipesConfig({ a }, { a: { env: variables } }), { env });
    await work.realize();
    expect(work.read("xt-out/a/seen")).toBe(`${text}||own|n|/absent.so|`);
    // The loader complains once for each program that gets the variable, and the script's bash is the only one.
    const log = readFileSync((await work.run(["log", "a", "--path"])).stdout.trim(), "utf8");
    expect(log.match(/absent\.so/g)).toHaveLength(1);
  });
});
