import { createInterface, type Interface } from "node:readline";
import { UsageError } from "../common/errors.js";
import { wrap } from "../common/wrap.js";
import type { Ask, Choices } from "../project/init/interview.js";
import { say } from "./views/output.js";

type InputLines = AsyncIterator<string>;

/** Lets `work` ask questions on the terminal. Standard input is left alone unless it does. */
export async function withQuestions<T>(work: (ask: Ask) => Promise<T>): Promise<T> {
  let input: Interface | undefined;
  let lines: InputLines | undefined;
  try {
    return await work((question, choices, usual) => {
      // The terminal edits lines and turns Ctrl-C into a signal by itself.
      input ??= createInterface({ input: process.stdin, terminal: false });
      lines ??= input[Symbol.asyncIterator]();
      return ask(lines, question, choices, usual);
    });
  } finally {
    input?.close();
  }
}

/** Accepts a choice's number, its name or a unique prefix of it. A question with only one choice is not asked. */
async function ask<T>(lines: InputLines, question: string, choices: Choices<T>, usual?: string): Promise<T> {
  const labels = [...choices.keys()];
  const fallback = usual ?? labels[0] ?? "";
  if (labels.length === 1) return choices.get(labels[0] ?? "") as T;
  const width = Math.max(...labels.map((label) => label.length)) + 1;
  const menu = labels.map((label, index) => `${String(index + 1).padStart(2)}) ${label.padEnd(width)}`);
  say(`${question}\n${wrap(" ", menu).replace(/ +$/gm, "")}`);
  for (;;) {
    process.stderr.write(`[${fallback}] `);
    const { done, value } = await lines.next();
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
