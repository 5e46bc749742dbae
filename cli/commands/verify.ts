import { keyOf } from "../../engine/key.js";
import { defaultStorePath, Store } from "../../store/store.js";
import { type Damage, repairStore, verifyStore } from "../../store/verify.js";
import { count } from "../views/format.js";
import { print, printJson, say } from "../views/output.js";

export interface VerifyOptions {
  repair?: boolean;
  json?: boolean;
}

export async function verify({ repair, json }: VerifyOptions): Promise<void> {
  const store = Store.open(defaultStorePath());
  const found = await verifyStore(store, ({ explanation }) => keyOf(Object.entries(explanation)).key);
  const { damaged } = found;
  const remaining = repair && damaged.length > 0 ? await repairStore(store, damaged) : damaged;
  if (remaining.length > 0) process.exitCode = 1;
  if (json) {
    const marked = damaged.map((damage) => ({ ...damage, dropped: !remaining.includes(damage) }));
    return printJson({ ok: remaining.length === 0, ...found, damaged: marked });
  }
  for (const damage of damaged) print(describe(damage, remaining.includes(damage) ? "damaged" : "dropped"));
  const checked = `Checked ${count(found.objects, "object")}, ${count(found.sharedFiles, "shared file")} and ${count(found.records, "record")}`;
  if (damaged.length === 0) return print(`${checked}: all are intact.`);
  print(`${checked}: ${damaged.length} damaged.`);
  if (!repair) say("Run `xt verify --repair` to drop what is damaged.");
  else if (remaining.length > 0) say("A running xt uses what is left. Stop it, and run `xt verify --repair` again.");
  else say("The next `xt realize` builds again what was dropped.");
}

function describe({ kind, name, path, problem }: Damage, fate: string): string {
  return `${fate} ${kind} ${name === undefined ? path : `${name} at ${path}`}: ${problem}`;
}
