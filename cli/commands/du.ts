import { formatBytes, table } from "../../common/format.js";
import { defaultStorePath, Store } from "../../store/store.js";
import { measure, NO_RECORD, type Usage } from "../../store/usage.js";
import { nearbyLinkDirectories } from "../store-use.js";
import { print, printJson } from "../views/output.js";

export interface DuOptions {
  objects?: boolean;
  json?: boolean;
}

const PARTS: Record<keyof Usage["parts"], string> = {
  results: "linked results",
  inputs: "what they were built from",
  unneeded: "objects that no result needs",
  failed: "failed builds and audits",
  scratch: "running or crashed builds",
  logs: "logs",
  caches: "caches",
  records: "records and indexes",
};

export async function du(options: DuOptions): Promise<void> {
  const store = Store.open(defaultStorePath());
  const usage = measure(store, nearbyLinkDirectories());
  if (options.json) return printJson({ store: store.root, ...usage });
  const size = (bytes: number) => formatBytes(bytes).padStart(7);
  const parts = Object.entries(PARTS).map(([part, label]) => [size(usage.parts[part as keyof Usage["parts"]]), label]);
  const objects = usage.objects.map(({ bytes, digest, keptAs, name }) => [
    size(bytes),
    digest.slice(0, 12),
    keptAs,
    name ?? NO_RECORD,
  ]);
  const sections = [
    table([...parts, [size(usage.bytes), `in all, at ${store.root}`]]),
    `Sharing identical files saves ${formatBytes(usage.savedBySharing)}.`,
    table(usage.results.map(({ bytes, link }) => [size(bytes), link])),
    options.objects && table(objects),
  ];
  print(sections.filter(Boolean).join("\n\n"));
}
