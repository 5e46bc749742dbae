import { type Command, Option } from "commander";
import { define, jobsOption, lockedOption, offlineOption, optionsOf } from "./define.js";
import { addRemoteOptions } from "./remote-options.js";

export function addInspectingCommands(program: Command): void {
  const graph = define(
    program,
    "graph [names...]",
    "explore the build graph full screen and build from it, or export it",
    [
      ["xt graph", "every step and edge; ? lists the keys"],
      ["xt graph board", "one toolchain"],
      ["xt graph --format dot | dot -Tsvg > graph.svg", "a picture, drawn by Graphviz"],
    ],
  )
    .addOption(
      new Option("--format <format>", "print the graph instead (default without a terminal: text)").choices([
        "text",
        "dot",
        "mermaid",
        "json",
      ]),
    )
    .addOption(jobsOption())
    .option("-k, --keep-going", "after a failure, build whatever does not depend on it")
    .addOption(offlineOption())
    .addOption(lockedOption())
    .action(async (names: string[], _, command: Command) =>
      (await import("../commands/graph.js")).graph(names, optionsOf(command)),
    );

  addRemoteOptions(graph);
}
