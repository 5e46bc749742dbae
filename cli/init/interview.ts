import { createInterface } from "node:readline";
import { UsageError } from "../../common/errors.js";
import type { ToolchainConfig } from "../../recipes/config.js";
import { portedLibcs } from "../../recipes/libcs/libcs.js";
import { OptionError } from "../../recipes/problem.js";
import { exampleTuples, parseTuple, type Tuple } from "../../recipes/tuple.js";
import { tryToolchain } from "../config/trial.js";
import { thisMachine } from "../machine.js";
import { say } from "../views/output.js";
import { wrap } from "../views/wrap.js";

type Choices<T> = ReadonlyMap<string, T>;
type Answers = AsyncIterator<string>;

const SYSTEMS: Choices<Tuple["os"]> = new Map([
  ["linux", "linux"],
  ["bare-metal", "bare"],
  ["windows", "windows"],
]);

/** Asks for a toolchain. An answer is offered only if the toolchain plans with it. */
export async function interview(): Promise<ToolchainConfig> {
  // The terminal edits lines and turns Ctrl-C into a signal by itself.
  const input = createInterface({ input: process.stdin, terminal: false });
  try {
    return await askForToolchain(input[Symbol.asyncIterator]());
  } finally {
    input.close();
  }
}

async function askForToolchain(answers: Answers): Promise<ToolchainConfig> {
  const machine = thisMachine();
  const plans = (toolchain: ToolchainConfig) => !(tryToolchain(toolchain, machine) instanceof OptionError);

  const os = await ask(answers, "What will your programs run on?", SYSTEMS, "linux");
  const tuples = exampleTuples()
    .map(parseTuple)
    .filter((tuple) => tuple.os === os && plans({ target: tuple.text }));
  const cpus = new Map(tuples.map(({ cpu }) => [cpu, cpu]));
  const cpu = await ask(answers, "Which CPU?", cpus, { linux: "aarch64", bare: "arm", windows: "x86_64" }[os]);
  const targets = new Map(tuples.filter((tuple) => tuple.cpu === cpu).map((tuple) => [tuple.text, tuple]));
  const usual = [...targets.values()].findLast(({ libc }) => libc === "musl");
  const question = os === "linux" ? "Which C library and ABI?" : "Which ABI?";
  const target = await ask(answers, question, targets, usual?.text);

  let toolchain: ToolchainConfig = { target: target.text };
  const refine = async (text: string, options: Record<string, Partial<ToolchainConfig>>) => {
    const candidates = Object.entries(options).map(([label, more]) => [label, { ...toolchain, ...more }] as const);
    toolchain = await ask(answers, text, new Map(candidates.filter(([, candidate]) => plans(candidate))));
  };
  if (os === "bare")
    await refine("Which C library?", Object.fromEntries(portedLibcs(target).map(({ name }) => [name, { libc: name }])));
  await refine("Which languages?", {
    "c,c++": { languages: ["c", "c++"] },
    c: { languages: ["c"] },
    "c,c++,fortran": { languages: ["c", "c++", "fortran"] },
  });
  await refine("Build gdb too?", { no: {}, yes: { gdb: true } });
  return toolchain;
}

/** Takes a choice's number, its name or a start that only it has. A question with one answer is not asked. */
async function ask<T>(answers: Answers, question: string, choices: Choices<T>, usual?: string): Promise<T> {
  const labels = [...choices.keys()];
  const fallback = usual ?? labels[0] ?? "";
  if (labels.length === 1) return choices.get(labels[0] ?? "") as T;
  const width = Math.max(...labels.map((label) => label.length)) + 1;
  const menu = labels.map((label, index) => `${String(index + 1).padStart(2)}) ${label.padEnd(width)}`);
  say(`${question}\n${wrap(" ", menu).replace(/ +$/gm, "")}`);
  for (;;) {
    process.stderr.write(`[${fallback}] `);
    const { done, value } = await answers.next();
    if (done || !process.stdin.isTTY) say("");
    if (done)
      throw new UsageError("The input ended, so nothing was written. For no questions, use `xt init --sample NAME`.");
    const answer = value.trim().toLowerCase() || fallback;
    const begun = labels.filter((label) => label.startsWith(answer));
    const label = labels.find((name, index) => name === answer || String(index + 1) === answer);
    const chosen = choices.get(label ?? (begun.length === 1 ? String(begun[0]) : ""));
    if (chosen !== undefined) return chosen;
    say(`${JSON.stringify(answer)} is not one of them. Give a name, or a number from 1 to ${labels.length}.`);
  }
}
