import type { Command } from "commander";

export function addRemoteOptions(_command: Command): void {}
