import { availableParallelism } from "node:os";
import { basename, dirname } from "node:path";
import { XtError } from "../../common/errors.js";
import { remedyForComplaint } from "../copies/destination.js";
import type { Packing } from "./packing.js";

export interface Format {
  /** The host programs that it needs. */
  programs: string[];
  /** Gives warnings. */
  pack(packing: Packing): Promise<string[]>;
}

/** 1980-01-02: a zip file can hold no date before 1980 in any time zone, and unpackers warn about 1970. */
export const ARCHIVE_TIME = 315_619_200;

/** xz needs about 100 MB a thread. */
const MAX_THREADS = 16;

export const FORMATS = {
  // With one thread xz writes other bytes than with several, so it is never given one.
  "tar.xz": tarWith("xz", `-6 -T${Math.max(2, Math.min(MAX_THREADS, availableParallelism()))}`),
  "tar.zst": tarWith("zstd", "-q -12 -T0"),
  zip: { programs: [], pack: async (packing) => (await import("./zip.js")).writeZip(packing) },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;

function tarWith(compressor: string, flags: string): Format {
  const pack = async ({ system, tree, file, signal }: Packing) => {
    const options = [
      "--create",
      "--format=gnu",
      "--sort=name",
      `--mtime=@${ARCHIVE_TIME}`,
      "--owner=0",
      "--group=0",
      "--numeric-owner",
      "--mode=u+w,go-w,a+rX,a-s",
      "--hard-dereference",
      `--use-compress-program=${compressor} ${flags}`,
      "--force-local",
      `--file=${file}`,
    ];
    const { ok, stderr } = await system.run("tar", [...options, "--", basename(tree)], { cwd: dirname(tree), signal });
    if (!ok)
      throw new XtError(`Could not write the archive: ${stderr.trim().split("\n")[0]}${remedyForComplaint(stderr)}`);
    return [];
  };
  return { programs: ["tar", compressor], pack };
}
