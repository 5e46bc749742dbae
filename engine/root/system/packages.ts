import { realpathSync } from "node:fs";
import type { System } from "../../../common/system.js";

const QUERIES = [
  { program: "dpkg-query", owner: ["--search"], list: ["--listfiles"], name: /^(?!diversion)([^\s,]+?)(?:,.*)?: \//m },
  { program: "rpm", owner: ["--query", "--file"], list: ["--query", "--list"], name: /^(\S+)$/m },
  {
    program: "pacman",
    owner: ["--query", "--quiet", "--owns"],
    list: ["--query", "--quiet", "--list"],
    name: /^(\S+)$/m,
  },
];

/** The files of the system package that owns a file, or undefined if none does. */
export async function packageMates(system: System, path: string): Promise<string[] | undefined> {
  for (const query of QUERIES) {
    const program = system.find(query.program, ["/usr/bin", "/bin"]);
    if (program === undefined) continue;
    const owner = await system.run(program, [...query.owner, realpathSync(path)]);
    const name = owner.ok ? query.name.exec(owner.stdout)?.[1] : undefined;
    if (name === undefined) continue;
    const { stdout } = await system.run(program, [...query.list, name]);
    return stdout.split("\n").filter((line) => line.startsWith("/"));
  }
  return undefined;
}
