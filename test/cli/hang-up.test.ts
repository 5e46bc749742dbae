import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { project, recipesConfig, until } from "../support/project.js";
import { terminal } from "./terminal.js";

/** The first step runs until `go` exists, which it can see with no sandbox. */
function waitingProject() {
  const work = project(undefined, { env: { XT_SANDBOX: "off" } });
  const first = `touch ${work.path("started")}; until [ -e ${work.path("go")} ]; do echo .; sleep 0.05; done`;
  work.configure(recipesConfig({ first, second: ": ${first}; echo done > $out/text" }));
  return work;
}

test("a build goes on after a hang-up, and after the pipe that it printed to has closed with it", async () => {
  const work = waitingProject();
  const { child, done } = work.start(["realize"]);
  await until(() => existsSync(work.path("started")));
  child.kill("SIGHUP");
  child.stderr.destroy();
  work.write("go", "");
  expect(await done).toMatchObject({ status: 0, stdout: expect.stringContaining("xt-out/second") });
});

test("a build goes on after its terminal has closed, and exits with 0", async () => {
  const work = waitingProject();
  const shell = await terminal(work);
  shell.run(`sh -c 'trap : HUP; xt realize; echo $? > status'`);
  await until(() => existsSync(work.path("started")));
  shell.close();
  work.write("go", "");
  expect(await until(() => existsSync(work.path("status")) && work.read("status"))).toBe("0\n");
  expect(work.read("xt-out/second/text")).toBe("done\n");
});

test("under nohup, the command of xt run ignores a hang-up too", async () => {
  const work = project(recipesConfig({ a: "mkdir $out/bin" }));
  const launcher = ["bash", "-c", 'nohup "$@"; exit', "-"];
  const result = await work.run(["run", "a", "--", "sh", "-c", "kill -HUP $$; echo alive"], { launcher });
  expect(result).toMatchObject({ status: 0, stdout: "alive\n" });
});
