import type { Command } from "commander";

export function addUsingCommands(_program: Command): void {}
