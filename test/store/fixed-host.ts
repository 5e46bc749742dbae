import { derivation, local } from "../../engine/model/derivation.js";
import { Graph } from "../../engine/model/graph.js";
import { sh } from "../../engine/model/script.js";
import { Workspace } from "../../engine/run/workspace.js";
import { Lockfile } from "../../engine/sources/lockfile.js";
import { sourceSettingsOf } from "../../project/source-settings.js";
import { sha256 } from "../../store/digest.js";

const words = local("words.txt", "words");
const greeting = derivation({
  name: "greeting",
  env: { WHO: "it's me" },
  script: sh`mkdir $out/bin; cp ${words}/words.txt $out/text; echo "echo $WHO" > $out/bin/hi; chmod +x $out/bin/hi`,
});
const shout = derivation({
  name: "shout",
  target: "aarch64-linux-musl",
  tools: ["make"],
  script: sh`tr ${"a-z"} A-Z < ${greeting}/text > $out/loud; ln -s loud $out/text`,
});

/** The steps that fixtures/format-1 holds. */
export const graph = new Graph([shout]);

/** A workspace whose keys are those of any machine: a tool's identity is the hash of its name. */
export function fixedHostWorkspace(store, baseDirectory) {
  const workspace = new Workspace(store, {
    ...sourceSettingsOf({ env: {}, cwd: baseDirectory }),
    baseDirectory,
    lock: new Lockfile(),
    offline: true,
  });
  const { system } = workspace.roots;
  const find = system.find.bind(system);
  system.find = async (name) => ({ ...(await find(name)), identity: sha256(name) });
  return workspace;
}
