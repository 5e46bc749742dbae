import { atLeast } from "../../common/versions.js";
import type { ComponentName } from "../../recipes/toolchain/components.js";

/** The releases that know a feature's flag: from `since`, and before `until`. */
interface Span {
  since?: string;
  until?: string;
  /** What a user of another release should know. */
  advice?: string;
}

const SPANS: Partial<Record<ComponentName, Readonly<Record<string, Span>>>> = {
  glibc: {
    crypt: { since: "2.28", until: "2.39", advice: "Before 2.28 libcrypt is always built. From 2.39, use libxcrypt." },
    "obsolete-rpc": { until: "2.32", advice: "Use libtirpc." },
    "obsolete-nsl": { since: "2.26", until: "2.32" },
    "stack-protector": { since: "2.25" },
    "fortify-source": { since: "2.38" },
    "add-ons": { until: "2.27" },
  },
  gcc: {
    "tm-clone-registry": { since: "10" },
    libmpx: { until: "9" },
    libmudflap: { until: "4.9" },
    cloog: { until: "5" },
    ppl: { until: "4.8" },
  },
  binutils: { gprofng: { since: "2.39" } },
  newlib: { "newlib-global-atexit": { until: "4.3", advice: "It always keeps one global list of exit handlers." } },
  picolibc: {
    "newlib-nano-malloc": { until: "1.8.11" },
    "newlib-multithread": { until: "1.8.10" },
    "newlib-retargetable-locking": { until: "1.8.10" },
    "single-thread": { since: "1.8.10" },
  },
};

/** Returns a message if a release is known to lack a flag, since `configure` would silently ignore it. */
export function describeMissingFlag(component: ComponentName, version: string, flag: string): string | undefined {
  const [name = "", feature = ""] = /^(?:--(?:enable|disable|with|without)-|-D)([^=]+)/.exec(flag) ?? [];
  const spans = SPANS[component] ?? {};
  const { since = "0", until, advice } = (Object.hasOwn(spans, feature) && spans[feature]) || {};
  if (atLeast(version, since) && (until === undefined || !atLeast(version, until))) return undefined;
  return [`${component} ${version} has no ${name}.`, advice].filter(Boolean).join(" ");
}
