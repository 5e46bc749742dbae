import type { Script } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import { NO_EXCEPTIONS_SPECS } from "../../compilers/gcc/no-exceptions.js";
import { GCC } from "../../compilers/gcc/source.js";
import type { FirmwareStyle, Libc, Memory } from "../../libcs/libc.js";
import type { Cases } from "../../std/check-case.js";
import { shellFunctions } from "../../std/shell.js";
import { targetCflags } from "../../std/spec.js";
import type { ToolchainSpec } from "../spec.js";
import functions from "./firmware.sh?raw";

interface Boards {
  memory: Memory;
  emulators: string[];
}

/** What the boards of `programs/board.c` have in common, by architecture. `programs/start.c` agrees with it. */
const BOARDS: Partial<Record<string, Boards>> = {
  arm: { memory: { flash: "0", ram: "0x20000000", size: "0x80000" }, emulators: ["qemu-system-arm"] },
  riscv: {
    memory: { flash: "0x80000000", ram: "0x80200000", size: "0x80000" },
    emulators: ["qemu-system-riscv32", "qemu-system-riscv64"],
  },
};

export const FIRMWARE_FUNCTIONS = shellFunctions(functions);

/** The boards that a toolchain's programs are linked for. The user's own changes may rightly rule them out. */
export function boardsOf(spec: ToolchainSpec): Boards | undefined {
  const { target, options, libc, otherLibcs, choiceOf } = spec;
  const components = [GCC, ...[libc, ...otherLibcs].flatMap(({ component }) => component ?? [])];
  const isChanged =
    components.map(choiceOf).some(({ source, configureFlags }) => source || configureFlags.length > 0) ||
    options.targetCflags?.some((flag) => !/^-(O|g|mcmodel=medany|f(function|data)-sections)/.test(flag));
  return target.os === "bare" && libc.firmware && !isChanged ? BOARDS[target.architecture.name] : undefined;
}

/** Builds C and C++ for each C library and every multilib as the manual says, and runs them where there is a board. */
export function firmwareCases(spec: ToolchainSpec): Cases {
  const memory = boardsOf(spec)?.memory;
  const stylesOf = (libc: Libc) => libc.firmware?.(spec, memory) ?? [];
  const styles = [spec.libc, ...spec.otherLibcs].flatMap(stylesOf);
  return Object.assign(
    {},
    ...styles.map((style) => (memory ? linkedCases(spec, style) : compiledCases(spec, style))),
    ...spec.otherLibcs.flatMap(stylesOf).map((style) => ownHeadersCase(spec, style)),
  );
}

/** With the default library's headers a program may still link and run, and have other structures than its library. */
function ownHeadersCase({ target, languages }: ToolchainSpec, { name, c, cxx }: FirmwareStyle): Cases {
  const readsOnlyOwn = (compiler: string, ...args: string[]) => sh`tool ${compiler} -M ${args} > headers
! grep -m1 -F ${`/${target.text}/include/`} headers || fail "that header is the default library's"`;
  const cxxCase = languages.includes("c++") && readsOnlyOwn("g++", ...cxx, "small.cc");
  return { [`only the headers of ${name}`]: lines(readsOnlyOwn("gcc", ...c, "hello.c"), cxxCase) };
}

function compiledCases({ languages }: ToolchainSpec, { name, c, cxx }: FirmwareStyle): Cases {
  return {
    [`C with ${name}`]: sh`tool gcc ${c} -c hello.c`,
    [`C++ with ${name}`]: languages.includes("c++") && sh`tool g++ ${cxx} -c small.cc`,
  };
}

function linkedCases(spec: ToolchainSpec, { name, c, cxx, lacksExceptions, needsStartUp }: FirmwareStyle): Cases {
  const hasCxx = spec.languages.includes("c++");
  const model = targetCflags(spec).filter((flag) => flag.startsWith("-mcmodel"));
  const common = [...model, "-Os", "-Wl,--fatal-warnings", ...(needsStartUp ? ["start.c"] : [])];
  const everywhere = (compiler: string, args: readonly string[], more?: Script) =>
    lines(
      sh`list_multilibs > multilibs
while read -r -u 9 multilib; do
  tool ${compiler} $multilib ${common} -o main ${args}
  expect_firmware_ok $multilib`,
      more,
      sh`done 9< multilibs`,
    );
  const withoutExceptions = lacksExceptions ? "-fno-exceptions" : `--specs=${NO_EXCEPTIONS_SPECS}`;
  const lacks = (symbol: string) => sh`[[ $(tool nm main) != *${symbol}* ]] || fail ${`the program has ${symbol}`}`;
  return {
    [`C with ${name}`]: everywhere("gcc", [...c, "hello.c", "-lm"]),
    [`C++ with ${name}`]:
      hasCxx &&
      !lacksExceptions &&
      everywhere("g++", [...cxx, "catcher.cc", "thrower.cc"], lacks("__verbose_terminate_handler")),
    [`C++ without exceptions, with ${name}`]:
      hasCxx && everywhere("g++", [...cxx, withoutExceptions, "small.cc"], lacks("__cxa_throw")),
  };
}
