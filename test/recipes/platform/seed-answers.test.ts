import { describe, expect, test } from "vitest";
import { seedsFor } from "../../../recipes/platform/seed.js";
import { configureAnswers, SEED_FACTS } from "../../../recipes/platform/seed-answers.js";
import { hasSeed, pinnedConfig, SEEDING, seededProject } from "../../support/seed.js";

const SEEDS = seedsFor("x86_64");
const [NEWEST, SEED] = [...SEEDS].at(-1);
const FACTS = SEED_FACTS[NEWEST];

test("answers have the names that configure looks for", () => {
  const answers = configureAnswers(FACTS);
  expect(answers).toEqual(
    expect.arrayContaining([
      "ac_cv_header_mach_o_dyld_h=no",
      "ac_cv_func___fsetlocking=yes",
      "ac_cv_sizeof_void_p=8",
      "acx_cv_prog_cc_warning__Wshadow_local=yes",
    ]),
  );
  expect(new Set(answers.map((answer) => answer.split("=")[0])).size).toBe(answers.length);
});

test("seeds that share their facts have the same compiler and C library", () => {
  const compilerOf = ({ parts, tools }) => tools.gcc.parts.map((name) => parts.find((it) => it.name === name).address);
  for (const [name, facts] of Object.entries(SEED_FACTS))
    if (facts === FACTS) expect(compilerOf(SEEDS.get(name))).toEqual(compilerOf(SEED));
});

describe.runIf(hasSeed)("the real seed", SEEDING, () => {
  test("bears out every fact", async () => {
    const includes = [
      "#define _GNU_SOURCE",
      ...FACTS.headers.map((name) => `#include <${name}>`),
      "#include <signal.h>",
    ];
    const claims = [
      ...FACTS.missingHeaders.map((name) => `#if __has_include(<${name}>)\n#error ${name}\n#endif`),
      ...FACTS.functions.map((name) => `#ifdef __stub_${name}\n#error ${name}\n#endif`),
      ...FACTS.declarations.map((name) => `void *declares_${name} = ${name};`),
      ...FACTS.types.map((type) => `_Static_assert(sizeof(${type}));`),
      ...Object.entries(FACTS.sizes).map(([type, size]) => `_Static_assert(sizeof(${type}) == ${size});`),
    ];
    const calls = [...FACTS.functions, ...FACTS.missingFunctions].map((name) => `char ${name}(); ${name}();`);
    const script = `cat > claims.c <<'END'
${[...includes, ...claims].join("\n")}
END
gcc -c claims.c
echo 'int x;' | gcc -Werror ${FACTS.flags.join(" ")} -c -x c -
echo 'int main() { ${calls.join(" ")} }' > calls.c
gcc -w -fno-builtin calls.c 2> $out/errors || true`;
    const work = await seededProject(pinnedConfig({ facts: script }, { facts: { tools: ["gcc"] } }));
    await work.realize();
    const undefinedNames = work.read("xt-out/facts/errors").match(/(?<=undefined reference to .)\w+/g);
    expect(undefinedNames).toEqual(FACTS.missingFunctions);
  });
});
