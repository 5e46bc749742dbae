// Holds the direction of imports, type imports too. docs/dev/architecture.md explains the layers.

/** What each part may import besides itself, common/ and packages. */
const LAYERS = {
  "cli/": ["project/"],
  "project/": ["recipes/", "engine/", "store/", "index.ts"],
  "recipes/": ["engine/model/"],
  "engine/": ["store/"],
  "engine/model/": ["store/"],
  "store/": [],
  "common/": [],
};

/** From the top down: each may import those after it. The files at the top of recipes/ stand above them all. */
const RECIPE_LAYERS = ["images", "toolchain", "compilers", "libcs", "packages", "std", "platform"];

const OURS = "^(cli/|project/|recipes/|engine/|store/|common/|index.ts)";

function mayImport(from, allowed, among = OURS) {
  const pathNot = `^(${[from, ...allowed].join("|")})`;
  return { name: `imports-of-${from}`, severity: "error", from: { path: `^${from}` }, to: { path: among, pathNot } };
}

module.exports = {
  forbidden: [
    { name: "no-circle", severity: "error", from: {}, to: { circular: true } },
    { name: "unresolved", severity: "error", from: {}, to: { couldNotResolve: true } },
    { name: "pure-recipes", severity: "error", from: { path: "^recipes/" }, to: { dependencyTypes: ["core"] } },
    ...Object.entries(LAYERS).map(([from, allowed]) => mayImport(from, [...allowed, "common/"])),
    ...RECIPE_LAYERS.map((name, index) => {
      const below = RECIPE_LAYERS.slice(index + 1).map((lower) => `recipes/${lower}/`);
      return mayImport(`recipes/${name}/`, below, "^recipes/");
    }),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: "node_modules" },
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "require", "node", "default", "types"],
    },
  },
};
