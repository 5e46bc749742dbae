import { expect, test } from "vitest";
import { configText, PROXIES, project } from "../support/project.js";

const SOURCE = {
  kind: "download",
  name: "tcc-archive",
  label: "tcc@0.9.27",
  apt: {
    version: "0.9.27+git20200814.62c30a4a",
    suite: "bookworm",
    package: "tcc",
    file: "tcc_0.9.27+git20200814.62c30a4a.orig.tar.bz2",
    sha256: "d63c113bcdd657f51c8ee197a0b0a24203603313e19a52b5f678d40ab7f5df35",
  },
};

const RECIPES = `
const tcc = derivation({
  name: "tcc",
  tools: ["gcc", "make", "bzip2"],
  script: sh\`tar -xf \${${JSON.stringify(SOURCE)}}/archive
./configure --prefix=/ --extra-cflags='-O0 -std=gnu17'
make tcc libtcc1.a BCHECK_O=
cp -r tcc libtcc1.a include "$out"\`,
});
const hello = derivation({
  name: "hello",
  tools: ["gcc"],
  script: sh\`echo \${'#include <stdio.h>\\nint main(void) { printf("%d by tcc %d", 6 * 7, __TINYC__); return 0; }'} > hello.c
\${tcc}/tcc -B\${tcc} -o "$out/hello" hello.c
"$out/hello" > "$out/printed"\`,
});`;

test("TinyCC is downloaded from the APT mirror and built, and a program that it compiles runs", async () => {
  const work = project(configText("{ recipes: { hello } }", RECIPES), { env: PROXIES });
  expect((await work.realize()).built).toEqual(["tcc", "hello"]);
  expect(work.read("xt-out/hello/printed")).toBe("42 by tcc 927");
  expect((await work.realize(["--offline"])).built).toEqual([]);
});
