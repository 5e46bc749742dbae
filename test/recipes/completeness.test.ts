import { expect, test } from "vitest";
import { completenessCases } from "../../recipes/toolchain/check/completeness-cases.js";
import { resolveSpec } from "../../recipes/toolchain/resolve.js";
import { PINNED_MACHINE } from "../support/machines.js";

const CONTEXT = { machine: PINNED_MACHINE, versions: {}, lockedVersions: {} };

test.each([
  [{}, true],
  [{ patches: { musl: ["own.patch"] } }, true],
  [{ patches: { gcc: ["own.patch"] } }, false],
])("the check expects a fix only where no patch can have been in its way: %j", (options, isExpected) => {
  const spec = resolveSpec({ target: "aarch64-linux-musl", ...options }, CONTEXT);
  expect(Boolean(completenessCases(spec)["time zones"])).toBe(isExpected);
});
