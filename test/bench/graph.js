import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyDirectory, measure, measureShort } from "./measure.js";

/** A tree of four inputs a node, where each node also shares one with its neighbour. Node 0 needs all the others. */
const inputsOf = (node, size) => [1, 2, 3, 4, 5].map((step) => 4 * node + step).filter((input) => input < size);

/** Each step runs shell builtins alone: it reads a line from each input and writes its number. */
const ENGINES = {
  xt: (size, { xt, jobs }, directory) => ({
    file: "toolchain.config.ts",
    text: `import { defineConfig, derivation, sh } from "xt-toolchain";
const inputsOf = ${inputsOf};
const nodes = [];
for (let node = ${size} - 1; node >= 0; node--) {
  const reads = inputsOf(node, ${size}).map((input) => sh\`read -r line < \${nodes[input]}/text;\`);
  nodes[node] = derivation({ name: \`n\${node}\`, script: sh\`\${reads} echo \${node} > $out/text\` });
}
export default defineConfig({ recipes: { root: nodes[0] } });
`,
    command: [...xt, "realize", "-j", jobs],
    env: { XT_STORE: join(directory, "store") },
  }),

  nix: (size, { nix, jobs }, directory) => ({
    file: "default.nix",
    text: `rec {\n${eachNode(size, (node, inputs) => {
      const script = `${inputs.map((input) => `read -r line < \${n${input}}; `).join("")}echo ${node} > $out`;
      return `  n${node} = derivation { name = "n${node}"; system = builtins.currentSystem; builder = "/bin/sh"; args = [ "-c" "${script}" ]; };`;
    })}\n}.n0\n`,
    command: [nix, "--max-jobs", jobs],
    env: {
      NIX_REMOTE: "local",
      NIX_STORE_DIR: join(directory, "store"),
      NIX_STATE_DIR: join(directory, "state"),
      NIX_LOG_DIR: join(directory, "logs"),
      NIX_CONFIG: "substituters =\nbuild-users-group =\nsandbox = true\nsandbox-paths = /bin /lib /lib64? /usr",
    },
  }),

  ninja: (size, { ninja, jobs }) => ({
    file: "build.ninja",
    text: `rule step\n  command = for input in $in; do read -r line < $$input; done; echo $out > $out\n${eachNode(
      size,
      (node, inputs) => `build n${node}: step ${inputs.map((input) => `n${input}`).join(" ")}`,
    )}\ndefault n0\n`,
    command: [ninja, "-j", jobs],
  }),
};

function eachNode(size, line) {
  return Array.from({ length: size }, (_, node) => line(node, inputsOf(node, size))).join("\n");
}

/** The engines' own cost: one synthetic graph, cold and with nothing to do, for each engine whose path was given. */
export async function graph(settings, results) {
  for (const size of settings.sizes) {
    for (const engine of Object.keys(ENGINES).filter((name) => settings[name])) {
      const cwd = join(settings.directory, `graph-${size}-${engine}`);
      const { file, text, command, env } = ENGINES[engine](size, settings, cwd);
      const [cold, noOp] = ["cold", "no-op"].map((state) => `${engine}: graph of ${size}, ${state}`);
      if (results.needs(cold) || (results.needs(noOp) && !existsSync(cwd))) {
        writeFileSync(join(emptyDirectory(cwd), file), text);
        await results.take(cold, () => measure(command, { cwd, env }));
      }
      if (results.needs(noOp)) await results.take(noOp, () => measureShort(command, { cwd, env }, settings.repeats));
    }
  }
}
