import { type Stats, statfsSync } from "node:fs";
import { dirname } from "node:path";

/** Even a file system with nanoseconds takes its times from a clock that moves only every 1 to 16 ms. */
export const FINE_TICK_MILLISECONDS = 20;

/** FAT counts in two seconds. HFS+, ext4 with small inodes and some servers count in one. */
export const COARSE_TICK_MILLISECONDS = 2000 + FINE_TICK_MILLISECONDS;

/** The most that a file server's clock can be off if it is set to the wrong time zone. */
const GREATEST_SKEW_MILLISECONDS = 26 * 60 * 60 * 1000;

/** The file systems that are known to take their times from this machine, by the numbers that statfs(2) gives. */
const LOCAL_FILE_SYSTEMS = Object.values({
  ext: 0xef53,
  fat: 0x4d44,
  exfat: 0x2011bab0,
  overlay: 0x794c7630,
  squashfs: 0x73717368,
  erofs: 0xe0f5e1e2,
  iso9660: 0x9660,
});

/** A value that changes when a file is edited or replaced, provided that `isSettled` was true for the file. */
export function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.mode} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "missing";
}

/**
 * Whether every later edit will change a file's stamp. A second edit within one tick of the file system's clock keeps
 * the times of the first, which git calls being racy. `startedAt` is a time before the stats were read.
 */
export function isSettled(path: string, { mtimeMs, ctimeMs }: Stats, startedAt: number): boolean {
  if (isWithinTick(mtimeMs, startedAt) || isWithinTick(ctimeMs, startedAt)) return false;
  if (!isCoarse(ctimeMs) || startedAt - ctimeMs > GREATEST_SKEW_MILLISECONDS) return true;
  // A file server's clock may be ahead or behind, so only on a local file system is this time surely in the past.
  return ctimeMs < startedAt && isOnLocalFileSystem(dirname(path));
}

function isCoarse(time: number): boolean {
  return time % 1000 === 0;
}

function isWithinTick(time: number, startedAt: number): boolean {
  const tick = isCoarse(time) ? COARSE_TICK_MILLISECONDS : FINE_TICK_MILLISECONDS;
  return time >= startedAt - tick && time <= Date.now() + tick;
}

function isOnLocalFileSystem(path: string): boolean {
  try {
    return LOCAL_FILE_SYSTEMS.includes(statfsSync(path).type);
  } catch {
    return false;
  }
}
