import { UsageError } from "../../common/errors.js";
import { quote } from "../../common/shell.js";
import type { System } from "../../common/system.js";
import type { Step } from "../../engine/model/step.js";
import { isBuildStep } from "../../engine/model/step.js";
import { BASE, requiredTools } from "../../engine/root/build-root.js";
import { findNonGnuPrograms } from "../../engine/root/system/gnu.js";
import { COMPILER_BINUTILS, programsOf } from "../../engine/root/system/programs.js";
import { dnfOptions } from "./dnf.js";

type Manager = "apt" | "dnf" | "pacman";

export interface Missing {
  program: string;
  /** What goes without it, or undefined if nothing builds without it. */
  benefit?: string;
  /** A program of that name which will not do, because it is not GNU's. */
  unfit?: string;
}

/** All that a pinned step needs of the machine: xt itself lays out and clears work areas with these. */
const OWN_PROGRAMS = ["sh", "cp", "chmod", "mkfifo", "rm", "sync"];

const INSTALLERS: Record<Manager, string[][]> = {
  apt: [
    ["apt-get", "update"],
    ["apt-get", "install", "--yes", "--no-install-recommends"],
  ],
  dnf: [["dnf", "install", "--assumeyes"]],
  pacman: [["pacman", "--sync", "--needed", "--noconfirm"]],
};

/** The packages for apt, dnf and pacman, where they are not named as the program is. */
const PACKAGES: [program: RegExp, apt: string, dnf?: string, pacman?: string][] = [
  [/^gcc$/, "gcc libc6-dev", "gcc glibc-devel", "gcc"],
  [/^g\+\+$/, "g++", "gcc-c++ libstdc++-static", "gcc"],
  [new RegExp(`^(${COMPILER_BINUTILS.join("|")})$`), "binutils"],
  [/^auto(header|m4te|reconf)$/, "autoconf"],
  [/^aclocal$/, "automake"],
  [/^tclsh$/, "tcl"],
  [/^bwrap$/, "bubblewrap"],
  [/^xz$/, "xz-utils", "xz", "xz"],
  [/^python3$/, "python3", "python3", "python"],
  [/^ninja$/, "ninja-build", "ninja-build", "ninja"],
  [/^qemu-system-(arm|aarch64)$/, "qemu-system-arm"],
  [/^qemu-system-/, "qemu-system-misc", "qemu", "qemu-emulators-full"],
  [/^qemu-/, "qemu-user"],
  [/^awk$/, "mawk", "gawk", "gawk"],
  [/^(find|xargs)$/, "findutils"],
  [/^(cmp|diff)$/, "diffutils"],
  [/^[ef]grep$/, "grep"],
  [/^(bash|sh)$/, "bash"],
];

/** Every host program that some steps need or could use, and that is not installed or will not do. */
export function findMissing(system: System, steps: Iterable<Step>): Missing[] {
  const required = new Set<string>();
  const optional = new Map<string, string>();
  for (const step of steps) {
    if (step.recipe.kind === "git") required.add("git");
    if (!isBuildStep(step)) continue;
    const { root, optionalTools, emulators = [], compilerCache } = step.recipe;
    const isPinned = root === "pinned";
    for (const tool of isPinned ? OWN_PROGRAMS : requiredTools(step.recipe)) required.add(tool);
    for (const tool of [...(isPinned ? [] : optionalTools), ...emulators])
      optional.set(tool, `the ${step.name} step uses it where it can`);
    optional.set("bwrap", "builds are sandboxed with it");
    if (compilerCache && !isPinned) optional.set("ccache", "rebuilds of GCC reuse objects with it");
  }
  const programs = new Set([...required].flatMap(programsOf));
  const wanted = [
    ...[...programs].map((program) => ({ program })),
    ...[...optional].filter(([program]) => !programs.has(program)).map(([program, benefit]) => ({ program, benefit })),
  ];
  const unfit =
    required.has(BASE) || required.has("cp")
      ? findNonGnuPrograms(system).filter(({ program }) => programs.has(program))
      : [];
  return [
    ...unfit.map(({ program, path }) => ({ program, unfit: path })),
    ...wanted.filter(({ program }) => system.find(program) === undefined),
  ];
}

export function isRequired({ benefit }: Missing): boolean {
  return benefit === undefined;
}

function findManager(system: System): Manager | undefined {
  return (["apt", "dnf", "pacman"] as const).find((manager) => system.find(INSTALLERS[manager][0]?.[0] ?? manager));
}

export function packagesFor(
  system: System,
  missing: readonly Missing[],
  manager = findManager(system) ?? "apt",
): string[] {
  const names = missing.flatMap(({ program }) => {
    const [, apt, dnf = apt, pacman = apt] = PACKAGES.find(([pattern]) => pattern.test(program)) ?? [];
    const isCoreutils = programsOf(BASE).includes(program) && !["sed", "grep", "tar", "gzip"].includes(program);
    return ({ apt, dnf, pacman }[manager] ?? (isCoreutils ? "coreutils" : program)).split(" ");
  });
  return [...new Set(names)];
}

/** The commands that install what is missing, or none if this machine has no package manager that xt knows. */
export function installCommands(system: System, missing: readonly Missing[]): string[][] {
  const manager = findManager(system);
  if (manager === undefined) return [];
  const sudo = process.getuid?.() === 0 ? [] : ["sudo"];
  const commands = INSTALLERS[manager];
  const packages = packagesFor(system, missing, manager);
  const operands = [...(manager === "dnf" ? dnfOptions(packages) : []), ...packages];
  return commands.map((command, index) => [...sudo, ...command, ...(index === commands.length - 1 ? operands : [])]);
}

function describeProgram({ program, benefit, unfit }: Missing): string {
  if (unfit !== undefined) return `GNU ${program} (${unfit} is not GNU's, and comes first on XT_HOST_PATH)`;
  return benefit === undefined ? program : `${program} (optional: ${benefit})`;
}

export function describeMissing(system: System, missing: readonly Missing[]): string {
  const commands = installCommands(system, missing).map((words) =>
    words.map((word) => (/^[\w+.=-]+$/.test(word) ? word : quote(word))).join(" "),
  );
  return [
    "These programs are not installed:",
    ...missing.map((program) => `  ${describeProgram(program)}`),
    commands.length > 0
      ? `Install them with \`xt doctor --install\`, which runs:\n  ${commands.join(" && ")}`
      : `Install them with your package manager. On Debian the packages are: ${packagesFor(system, missing).join(" ")}`,
  ].join("\n");
}

/** Stops before the first build, rather than in the middle of a later one. */
export function requirePrerequisites(system: System, steps: Iterable<Step>): void {
  const missing = findMissing(system, steps);
  if (missing.some(isRequired)) throw new UsageError(describeMissing(system, missing));
}
