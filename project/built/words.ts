import type { BuiltRow } from "./built.js";

const WORDS: Record<string, string> = {
  ran: "built and run",
  linked: "built, and its programs only linked",
  inspected: "built, and never started",
  failed: "failed",
};

export function statusOf(row: BuiltRow | undefined): string {
  return WORDS[row?.reach ?? ""] ?? "only planned";
}
