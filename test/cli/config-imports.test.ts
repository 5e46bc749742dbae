import { expect, test } from "vitest";
import { expectRefusal, project } from "../support/project.js";

test("a config imports TypeScript, ES and CommonJS modules, JSON and packages, and sees each edit", async () => {
  const xt = project(`
    import path from "node:path";
    import { packaged } from "a-package";
    import common from "./common.cjs";
    import data from "./data.json";
    import { recipe } from "./lib";
    import { modern } from "./modern.mjs";
    const names = [path.basename(import.meta.url, ".config.ts"), packaged, common.name, data.name, await modern];
    export default { recipes: Object.fromEntries(names.map((name) => [name, recipe(name)])) };`);
  xt.write("node_modules/a-package/index.js", 'exports.packaged = "packaged";');
  xt.write("common.cjs", 'module.exports = { name: require("./inner.js") };');
  xt.write("inner.js", 'module.exports = "common";');
  xt.write("data.json", '\uFEFF{ "name": "data" }');
  xt.write("lib/index.ts", 'export * from "./recipe.js";');
  xt.write(
    "lib/recipe.ts",
    'import { derivation, sh } from "xt-toolchain";\n' +
      "export const recipe = (name: string) => derivation({ name, script: sh`true` });",
  );
  xt.write("modern.mjs", 'export const modern = Promise.resolve("modern");');
  const names = async () => Object.keys((await xt.plan()).roots);
  expect(await names()).toEqual(["toolchain", "packaged", "common", "data", "modern"]);

  xt.write("inner.js", 'module.exports = "edited";');
  expect(await names()).toContain("edited");
  xt.write("lib/recipe.ts", "\nconst = 1;");
  expectRefusal(await xt.run(["plan"]), 2, "lib/recipe.ts:2:6: Unexpected token");
});
