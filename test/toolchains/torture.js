import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Makes musl's strncmp take bytes above 127 for negative, which nothing in `check` meets. */
const FAULT = `--- a/src/string/strncmp.c
+++ b/src/string/strncmp.c
@@ -7,3 +7,3 @@
 	for (; *l && *r && n && *l == *r ; l++, r++, n--);
-	return *l - *r;
+	return (signed char)*l - (signed char)*r;
 }
`;

/** The report of `xt test`, which it prints even when a test fails. */
export function reportOf({ xt, name }, ...args) {
  try {
    return JSON.parse(xt("test", name, "--json", ...args));
  } catch (error) {
    if (error.status !== 1 || !error.stdout) throw error;
    return JSON.parse(error.stdout);
  }
}

export const TORTURE_CASES = {
  "torture-fault": {
    summary: "musl with a planted fault, which `xt test` must report",
    config: { target: "aarch64-linux-musl", patches: { musl: ["fault.patch"] } },
    prepare: (base) => writeFileSync(join(base, "fault.patch"), FAULT),
    verify(context) {
      const { ok, passed, failed } = reportOf(context, "--only", "str*");
      assert(!ok && passed > 0);
      assert.deepEqual(
        failed.map(({ test, stage }) => [test, stage]),
        [["strncmp-1.c", "run"]],
      );
      console.log("  ok a fault in the C library is reported");
    },
  },
};
