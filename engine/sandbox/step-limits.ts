import { UsageError } from "../../common/errors.js";
import { MAX_ENVIRONMENT_BYTES, MAX_SCRIPT_BYTES, MAX_VARIABLE_BYTES } from "../model/limits.js";
import { labelOf, renderScript, type Step } from "../model/step.js";

/** What a variable takes besides its name and value: a pointer, "=", a NUL and the prefix that it travels under. */
const VARIABLE_OVERHEAD = 16;

/** Refuses a step that is too large to run. */
export function requireWithinLimits(step: Step): void {
  if (step.recipe.kind !== "derivation") return;
  const check = (what: string, bytes: number, limit: number) => {
    if (bytes <= limit) return;
    throw new UsageError(
      `derivation ${JSON.stringify(labelOf(step))}: ${what} takes ${bytes} bytes, and the limit is ${limit}.\n` +
        "Put the text in a file, and give that to the script with local().",
    );
  };
  let total = 0;
  for (const [name, value] of Object.entries(step.recipe.env)) {
    const bytes = name.length + Buffer.byteLength(value);
    check(`env: ${name.slice(0, 100)}`, bytes, MAX_VARIABLE_BYTES);
    total += bytes + VARIABLE_OVERHEAD;
  }
  check("its env", total, MAX_ENVIRONMENT_BYTES);
  check("its script", Buffer.byteLength(renderScript(step)), MAX_SCRIPT_BYTES);
}
