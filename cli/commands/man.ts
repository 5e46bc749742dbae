import type { Command } from "commander";
import { action, define } from "../define.js";
import { print } from "../views/output.js";

export function declare(program: Command): void {
  define(program, "man", "print the man page", [["xt man | man -l -", "read it"]]).action(
    action(async () => print((await import("../manual/man-page.js")).manPage(program))),
  );
}
