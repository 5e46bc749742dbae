import { count } from "../../common/format.js";
import { keyOf } from "../../engine/model/key.js";
import { defaultStorePath, Store } from "../../store/store.js";
import { type Damage, repairStore, verifyStore } from "../../store/verify.js";
import { interruptibly } from "../signals.js";
import { STORE_NOTICES } from "../store-use.js";
import { print, printJson, say } from "../views/output.js";

export interface VerifyOptions {
  repair?: boolean;
  json?: boolean;
}

export async function verify({ repair, json }: VerifyOptions): Promise<void> {
  const store = Store.open(defaultStorePath());
  const found = await verifyStore(store, ({ explanation }) => keyOf(Object.entries(explanation)).key);
  const { damaged, unchecked } = found;
  const remaining =
    repair && damaged.length > 0
      ? await interruptibly((signal) => repairStore(store, damaged, { ...STORE_NOTICES, signal }))
      : new Map(damaged.map((damage) => [damage, undefined]));
  const ok = remaining.size === 0 && unchecked.length === 0;
  if (!ok) process.exitCode = 1;
  if (json) {
    const marked = damaged.map((damage) => ({ ...damage, dropped: !remaining.has(damage) }));
    return printJson({ ok, ...found, damaged: marked });
  }
  for (const damage of damaged) print(describe(damage, remaining.has(damage) ? "damaged" : "dropped"));
  for (const item of unchecked) print(describe(item, "could not read"));
  const checked = `Checked ${count(found.objects, "object")}, ${count(found.sharedFiles, "shared file")} and ${count(found.records, "record")}`;
  if (damaged.length + unchecked.length === 0) return print(`${checked}: all are intact.`);
  print(`${checked}: ${damaged.length} damaged${unchecked.length > 0 ? `, ${unchecked.length} not read` : ""}.`);
  if (unchecked.length > 0) say("Run `xt verify` as a user who can read the rest.");
  if (damaged.length === 0) return;
  if (!repair) return say("Run `xt verify --repair` to drop what is damaged.");
  if (remaining.size === 0) return say("The next `xt realize` builds again what was dropped.");
  const inUse = "A running xt uses what is left. Stop it, and run `xt verify --repair` again.";
  const reasons = [...remaining].map(([{ path }, problem]) => (problem ? `Could not drop ${path}: ${problem}` : inUse));
  for (const reason of new Set(reasons)) say(reason);
}

function describe({ kind, name, path, problem }: Damage, fate: string): string {
  return `${fate} ${kind} ${name === undefined ? path : `${name} at ${path}`}: ${problem}`;
}
