import { UsageError } from "../../common/errors.js";
import type { Store } from "../../store/store.js";
import type { Tool } from "../root/build-root.js";
import type { Mechanism } from "./isolation.js";
import type { Job } from "./job.js";

const DEFAULT_SIZE = "5G";
const COMPILERS = ["gcc", "g++", "clang", "clang++"];

/** ccache for one build. It stands on PATH under the compilers' own names, so no command line mentions it. */
export interface CompilerCache {
  tool: Tool;
  compilers: string[];
  directory: string;
  env(directory: string): Record<string, string>;
}

/** `size` is the value of `XT_CCACHE`: the cache's size limit, or "off". */
export async function compilerCacheFor(
  job: Job,
  mechanism: Mechanism,
  store: Store,
  size = DEFAULT_SIZE,
): Promise<CompilerCache | undefined> {
  if (size === "off" || !job.step.recipe.compilerCache) return undefined;
  if (!/^\d+[MG]$/.test(size))
    throw new UsageError(`XT_CCACHE is ${JSON.stringify(size)}. Give a size such as 5G, or off.`);
  // A chroot has no mounts to bring the cache's directory in.
  if (mechanism === "chroot") return undefined;
  const compilers = job.tools.filter(({ name }) => COMPILERS.includes(name));
  const tool = compilers.length > 0 ? await job.root.find("ccache") : undefined;
  if (!tool) return undefined;
  const directory = store.path("cache", "ccache");
  store.makeDirectory(directory);
  return {
    tool,
    compilers: COMPILERS.filter((name) => compilers.some(({ programs }) => name in programs)),
    directory,
    env: (inside) => ({
      CCACHE_DIR: inside,
      CCACHE_CONFIGPATH: "/dev/null",
      CCACHE_MAXSIZE: size,
      // Stored compilers all have one timestamp, which is what ccache would go by.
      CCACHE_COMPILERCHECK: `string:${compilers.map(({ identity }) => identity).join()}`,
      // For the same reason, ccache must not trust a header's inode and time to stand for its contents.
      CCACHE_NOINODECACHE: "1",
    }),
  };
}
