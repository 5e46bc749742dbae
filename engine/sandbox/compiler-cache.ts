import { UsageError } from "../../common/errors.js";
import type { Store } from "../../store/store.js";
import type { HostTool, HostTools } from "../root/system/tools.js";
import type { Job } from "./job.js";

const DEFAULT_SIZE = "5G";

/** ccache for one build. It stands on PATH under the compilers' own names, so no command line mentions it. */
export interface CompilerCache {
  tool: HostTool;
  compilers: string[];
  directory: string;
  env(directory: string): Record<string, string>;
}

/** `XT_CCACHE` is the cache's size limit, or "off". */
export async function compilerCacheFor(job: Job, store: Store, host: HostTools): Promise<CompilerCache | undefined> {
  const size = process.env.XT_CCACHE || DEFAULT_SIZE;
  if (size === "off" || !job.step.recipe.compilerCache) return undefined;
  if (!/^\d+[MG]$/.test(size))
    throw new UsageError(`XT_CCACHE is ${JSON.stringify(size)}. Give a size such as 5G, or off.`);
  const compilers = job.tools.filter(({ name }) => name === "gcc" || name === "g++");
  const tool = compilers.length > 0 ? await host.find("ccache") : undefined;
  if (!tool) return undefined;
  const directory = store.path("cache", "ccache");
  store.makeDirectory(directory);
  return {
    tool,
    compilers: ["gcc", "g++"].filter((name) => compilers.some(({ programs }) => name in programs)),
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
