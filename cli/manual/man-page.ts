import type { Command, Option } from "commander";
import { examplesOf } from "../define.js";
import { commandsUnder, pathOf } from "./outline.js";

type Entry = readonly [term: string, meaning: string];

const ENVIRONMENT: Entry[] = [
  ["XT_STORE", "The store. The default is $XDG_CACHE_HOME/xt, or ~/.cache/xt."],
  [
    "XT_SOURCES",
    "Where sources may come from: upstream, debian (the machine's APT mirror and Debian's own servers) or apt " +
      "(only the APT mirror). The default is all of them.",
  ],
  ["XT_TARBALLS", "Directories to look in for source archives before any download, separated by colons."],
  ["XT_MIRRORS", "URLs of directories of source archives, separated by spaces. They are tried before upstream."],
  ["XT_DEBIAN_MIRROR", "Debian archives to use in place of Debian's own. Give the directory that contains pool."],
  ["XT_DEBIAN_SNAPSHOT", "The URL of a service to use in place of snapshot.debian.org."],
  ["XT_STALL_SECONDS", "How long a download may stall. The default is 30."],
  ["http_proxy, https_proxy, all_proxy, no_proxy", "Proxies for downloads, as for curl."],
  ["CURL_CA_BUNDLE, SSL_CERT_FILE, SSL_CERT_DIR", "Certificate authorities for downloads, as for curl."],
  ["XT_SANDBOX", "auto (the default) uses the sandbox where it can, require insists on it, and off never uses it."],
  ["XT_HOST_PATH", "Directories to look in for host programs, separated by colons. PATH is not used."],
  ["XT_CCACHE", "The compile cache's size, or off. The default is 5G."],
  [
    "XT_REMOTE_CACHE, XT_REMOTE_EXEC, XT_REMOTE_INSTANCE, XT_REMOTE_TIMEOUT",
    "Defaults for the --remote flags of the same names.",
  ],
  ["XT_REMOTE_CA, XT_REMOTE_CERT, XT_REMOTE_KEY", "Defaults for --remote-ca, --remote-cert and --remote-key."],
  ["XT_REMOTE_UPLOAD", "1 writes builds to the remote cache, and 0 only reads it."],
  ["XT_REMOTE_HEADERS", "Headers to send to the remote, with one NAME: VALUE on each line."],
  ["XT_DEBUG", "Adds a stack trace to an error that xt did not expect."],
  ["NO_COLOR", "Keeps the output plain."],
];

const FILES: Entry[] = [
  ["toolchain.config.ts", "The config. xt looks in the current directory, then in those above it."],
  ["toolchain.lock", "Beside the config: the version and SHA-256 of each source."],
  ["xt-out/NAME", "Beside the config: a link to each result."],
];

const EXIT_STATUS: Entry[] = [
  ["0", "Success."],
  ["1", "A build, a check or an audit failed."],
  ["2", "The config or the command line is wrong, or a required host program is missing."],
  ["128+n", "Signal n ended the command."],
];

/** xt(1), in roff. */
export function manPage(program: Command): string {
  const [name, summary] = [program.name(), program.description()];
  const page = [
    `.TH ${name.toUpperCase()} 1 "" "${name} ${program.version()}" "User Commands"`,
    ".nh",
    ".ad l",
    ".SH NAME",
    `${name} \\- ${roff(summary.replace(/\.$/, "").replace(/^./, (letter) => letter.toLowerCase()))}`,
    ".SH SYNOPSIS",
    `\\fB${name}\\fR ${roff(program.usage())}`,
    ".SH OPTIONS",
    "These go before or after any command.",
    ...entries(optionEntries(program, program.createHelp().visibleOptions(program))),
    ".SH COMMANDS",
    ...commandsUnder(program).slice(1).flatMap(section),
    ".SH ENVIRONMENT",
    ...entries(ENVIRONMENT),
    ".SH FILES",
    ...entries(FILES),
    '.SH "EXIT STATUS"',
    ...entries(EXIT_STATUS),
    '.SH "SEE ALSO"',
    "The manual, in the docs directory of the xt\\-toolchain package.",
  ];
  return page.join("\n");
}

function section(command: Command): string[] {
  const help = command.createHelp();
  const own = help.visibleOptions(command).filter((option) => command.options.includes(option));
  const operands = command.registeredArguments.map(
    (operand): Entry => [operand.name(), help.argumentDescription(operand)],
  );
  const examples = examplesOf(command).flatMap(([line, effect]) => [roff(`# ${effect}`), `\\fB${roff(line)}\\fR`]);
  return [
    `.SS "${roff(`${pathOf(command)} ${command.usage()}`)}"`,
    roff(`${command.description().replace(/^./, (letter) => letter.toUpperCase())}.`),
    ...entries([...operands.filter(([, meaning]) => meaning !== ""), ...optionEntries(command, own)]),
    ...(examples.length > 0 ? [".PP", "Examples:", ".RS 4", ".nf", ...examples, ".fi", ".RE"] : []),
  ];
}

function optionEntries(command: Command, options: readonly Option[]): Entry[] {
  return options.map((option) => [option.flags, command.createHelp().optionDescription(option)]);
}

function entries(list: readonly Entry[]): string[] {
  return list.flatMap(([term, meaning]) => [".TP", `\\fB${roff(term)}\\fR`, roff(meaning)]);
}

/** Text that roff prints as it is, so that it can be copied from the page into a shell. */
function roff(text: string): string {
  const names: Record<string, string> = {
    "\\": "\\e",
    "-": "\\-",
    "'": "\\(aq",
    '"': "\\(dq",
    "`": "\\(ga",
    "~": "\\(ti",
  };
  const byCode = (character: string) => `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
  return text
    .replace(/[-\\'"`~]|\P{ASCII}/gu, (character) => names[character] ?? byCode(character))
    .replace(/^\./gm, "\\&.");
}
