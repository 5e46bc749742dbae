import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";
import { serve } from "../support/server.js";

const HOST = ["bwrap", "--dev-bind", "/", "/"];
/** As in Docker: an ordinary user who may not make user namespaces. */
const NO_NAMESPACES = [...HOST, "--unshare-user", "--disable-userns", "--uid", "4321", "--gid", "4321"];

test("a recipe cannot reach the network, write to its inputs, or see what it did not declare", async () => {
  const { port, requests } = await serve((_, response) => response.end());
  const attempt = (name, command) => `if (${command}) 2>/dev/null; then echo ${name}; fi >> $out/allowed`;
  const probe = [
    attempt("network", `exec 7<>/dev/tcp/127.0.0.1/${port}; printf 'GET / HTTP/1.0\\r\\n\\r\\n' >&7; read <&7`),
    attempt("write", "chmod u+w ${input}/text; echo changed > ${input}/text"),
    attempt("create", "touch ${input}/new"),
    attempt("undeclared", "command -v make || ls /usr/bin/make"),
    attempt("environment", 'test -n "\\${SECRET-}"'),
    attempt("project", `ls ${process.cwd()} >&2`),
    attempt("own-copy", "cp ${input}/text copy; echo more >> copy"),
  ].join("\n");
  const work = project(recipesConfig({ input: "echo original > $out/text", probe }), { env: { SECRET: "x" } });
  await work.realize();
  expect(work.read("xt-out/probe/allowed")).toBe("own-copy\n");
  expect(requests).toEqual([]);

  // The probes do succeed where nothing stops them, and even there the store is out of reach.
  await work.realize([], { env: { XT_SANDBOX: "off" } });
  expect(work.read("xt-out/probe/allowed")).toMatch(/^network\nwrite\ncreate\n/);
  expect(work.read("xt-out/input/text")).toBe("original\n");
});

test("with user namespaces denied, xt says so once, builds, and keeps the results apart", async () => {
  const scripts = { a: "printf 'all:\\n\\techo $(CURDIR) > $(out)/place' > Makefile; make", b: "cp ${a}/place $out" };
  const work = project(recipesConfig(scripts, { a: { tools: ["make"] } }), {
    store: join(temporaryDirectory(), "a store"),
  });
  const result = await work.run(["realize"], { launcher: NO_NAMESPACES });
  expect(result.status, result.stderr).toBe(0);
  expect(result.stderr.match(/without a sandbox/g)).toHaveLength(1);
  expect(work.read("xt-out/b/place")).toMatch(/^\S+\/build\n$/);
  expectRefusal(
    await work.run(["realize"], { launcher: NO_NAMESPACES, env: { XT_SANDBOX: "require" } }),
    2,
    "cannot start",
  );
  expect((await work.realize()).built).toEqual(["a", "b"]);
  expect(work.read("xt-out/b/place")).toBe("/build\n");
});

test("installing an unrelated package changes no key and no output, and a changed header does", async () => {
  const source =
    "#include <stdio.h>\\n#if __has_include(<unrelated.h>)\\n#error leaked\\n#endif\\nint main() { return 0; }";
  const config = recipesConfig({ a: `printf '${source}' > a.c; gcc -o $out/a a.c; $out/a` }, { a: { tools: ["gcc"] } });
  const work = project(config);
  const { results } = await work.realize();

  const file = join(temporaryDirectory(), "file");
  writeFileSync(file, "/* new */");
  const headers = readdirSync("/usr/include", { withFileTypes: true }).flatMap((entry) => {
    const path = join("/usr/include", entry.name);
    return entry.isSymbolicLink() ? ["--symlink", readlinkSync(path), path] : ["--ro-bind", path, path];
  });
  const added = ["/usr/include/unrelated.h", "/usr/local/lib/libunrelated.so"];
  const mounts = ["--tmpfs", "/usr/include", ...headers, "--tmpfs", "/usr/local/lib"];
  const launcher = [...HOST, ...mounts, ...added.flatMap((path) => ["--ro-bind", file, path])];
  // A store that remembers nothing, so that the tools are gathered afresh.
  const other = project(config);
  expect((await other.realize([], { launcher })).results.a.digest).toBe(results.a.digest);
  expect(readdirSync(join(other.store, "records"))).toEqual(readdirSync(join(work.store, "records")));

  const upgraded = [...HOST, "--ro-bind", file, "/usr/include/glob.h"];
  expect((await work.plan([], { launcher: upgraded })).nodes[0].status).toBe("build");
});

test("a host tool is known by its contents", async () => {
  const bin = temporaryDirectory();
  const install = (text) => {
    writeFileSync(join(bin, "mytool"), `#!/bin/sh\necho ${text}\n`);
    chmodSync(join(bin, "mytool"), 0o755);
  };
  const work = project(recipesConfig({ a: "mytool > $out/text" }, { a: { tools: ["mytool"] } }), {
    env: { XT_HOST_PATH: `/usr/bin:/bin:${bin}` },
  });
  install("one");
  await work.realize();
  install("one");
  expect((await work.realize()).built).toEqual([]);
  install("two");
  await work.realize();
  expect(work.read("xt-out/a/text")).toBe("two\n");
});

test("the compiler cache serves a second build and leaves its digest as it is without", async () => {
  const config = (comment) =>
    recipesConfig(
      { a: `echo 'int f(void) { return 42; }' > a.c; gcc -O2 -c a.c -o $out/a.o # ${comment}` },
      { a: { tools: ["gcc"], compilerCache: true } },
    );
  const work = project(config("plain"));
  const digests = [(await work.realize([], { env: { XT_CCACHE: "off" } })).results.a.digest];
  for (const round of ["miss", "hit"]) {
    work.configure(config(round));
    digests.push((await work.realize()).results.a.digest);
  }
  expect(new Set(digests).size).toBe(1);
  const statistics = execFileSync("ccache", ["--dir", join(work.store, "cache/ccache"), "--print-stats"], {
    encoding: "utf8",
  });
  expect(statistics).toMatch(/^cache_miss\t1$/m);
  expect(statistics).toMatch(/^(direct|preprocessed)_cache_hit\t1$/m);
});
