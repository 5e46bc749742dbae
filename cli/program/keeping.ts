import type { Command } from "commander";

export function addKeepingCommands(_program: Command): void {}
