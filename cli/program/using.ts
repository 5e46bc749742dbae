import { type Command, Option } from "commander";
import { define, jobsOption, lockedOption, offlineOption, optionsOf } from "./define.js";
import { addRemoteOptions } from "./remote-options.js";

const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

/** Each of these first builds what it needs, as `xt realize` would. */
export function addUsingCommands(program: Command): void {
  const commands = [
    define(program, "env <name>", "print the shell settings for building with a toolchain", [
      ['eval "$(xt env server)"', "set PATH, CC and the rest in this shell"],
      ["xt env server --shell fish | source", "the same in fish"],
    ])
      .addOption(new Option("--shell <shell>", "the syntax").choices(["sh", "bash", "zsh", "fish"]).default("sh"))
      .option("--json", "print the variables as one JSON document")
      .action(async (name: string, _, command: Command) =>
        (await import("../commands/env.js")).env(name, optionsOf(command)),
      ),

    define(program, "run <name> <command...>", "run a command with the settings of `xt env`", [
      ["xt run server -- make -j8", "make, with the toolchain as CC"],
      ["xt run server -- cmake -B build", "CMake, with the toolchain's file"],
    ]).action(async (name: string, words: string[], _, command: Command) =>
      (await import("../commands/run.js")).run(name, words, optionsOf(command)),
    ),

    define(program, "install <name> <prefix>", "copy a toolchain out of the store, into a new or empty directory", [
      ["xt install server ~/x-tools/server", "a read-only copy"],
      ["xt install server ./sdk --writable", "a copy to add libraries to"],
    ])
      .option("--writable", "leave the copy writable")
      .action(async (name: string, prefix: string, _, command: Command) =>
        (await import("../commands/install.js")).install(name, prefix, optionsOf(command)),
      ),

    define(program, "export <name>", "write a reproducible archive, with its checksum and bill of materials", [
      ["xt export server", "server.tar.xz, server.tar.xz.sha256 and server.cdx.json"],
      ["xt export server --sources -o out/sdk.tar.zst", "with the sources and patches that built it"],
    ])
      .option("-o, --output <path>", "the archive, or a directory for it (default: the current directory)")
      .addOption(
        new Option("--format <format>", "the kind of archive (default: zip for a Windows host, else tar.xz)").choices([
          "tar.xz",
          "tar.zst",
          "zip",
        ]),
      )
      .option("--sources", "add the source archives, patches and build scripts")
      .option("--json", "print the paths and the checksum as one JSON document")
      .action(async (name: string, _, command: Command) =>
        (await import("../commands/export.js")).exportResult(name, optionsOf(command)),
      ),

    define(program, "populate [name]", "copy a root file system, adding the libraries that its programs need", [
      ["xt populate server -s root -d image", "with libraries from a toolchain"],
      ["xt populate -r staging -s root -d image -l nss_dns", "from any sysroot, with no config"],
    ])
      .requiredOption("-s, --source <directory>", "the root file system to copy")
      .requiredOption("-d, --destination <directory>", "where to put the copy")
      .option("-r, --sysroot <directory>", "take libraries from here, in place of a toolchain")
      .option("-l, --libraries <a:b>", "also add these, which are opened at run time", repeated)
      .option("-L, --libraries-file <file>", "also add those in a file, one on each line", repeated)
      .option("-f, --force", "replace the destination, and only warn of a missing -l or -L library")
      .option("-v, --verbose", "say why each library is there")
      .action(async (name: string | undefined, _, command: Command) =>
        (await import("../commands/populate.js")).populate(name, optionsOf(command)),
      ),

    define(program, "shell <name> [command...]", "open a shell in a step's sandbox, where it failed if it did", [
      ["xt shell board:gcc", "one step of a toolchain"],
      ["xt shell board", "the step of it that failed"],
      ["xt shell board:gcc -- cat /script", "one command, in place of a shell"],
    ])
      .option("--fresh", "start in an empty build directory, even if a failed one is kept")
      .action(async (name: string, words: string[], _, command: Command) =>
        (await import("../commands/shell.js")).shell(name, words, optionsOf(command)),
      ),
  ];
  for (const command of commands)
    addRemoteOptions(command.addOption(jobsOption()).addOption(offlineOption()).addOption(lockedOption()));
}
