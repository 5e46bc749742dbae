import { readFileSync, readlinkSync } from "node:fs";
import { lstat, readdir, unlink } from "node:fs/promises";
import { join } from "node:path";
import { errorCode } from "../../common/errors.js";
import { sha256 } from "../digest.js";
import { randomName } from "../files.js";

/** `HASH.MACHINE-PID-RANDOM.tmp`, or `HASH.RANDOM.tmp` from an older xt. */
const TEMPORARY_NAME = /^[0-9a-f]{64}\.(?:([0-9a-f]{12})-(\d+)-)?[0-9a-f]{12}\.tmp$/;
const ABANDONED_AFTER_MILLISECONDS = 3_600_000;

/** Names temporary files after the process that writes them, so that those of a dead process can be recognised. */
export class TemporaryFiles {
  private readonly machine = machineName();

  pathFor(finished: string): string {
    return `${finished}.${this.machine}-${process.pid}-${randomName()}.tmp`;
  }

  /** Removes what killed writers left in the two-digit directories of `area`. Errors are ignored. */
  async clear(area: string): Promise<void> {
    for (const shard of await readdir(area, { withFileTypes: true }).catch(() => [])) {
      if (!shard.isDirectory() || !/^[0-9a-f]{2}$/.test(shard.name)) continue;
      for (const name of await readdir(join(area, shard.name)).catch(() => [])) {
        const [isOurs, machine, pid] = TEMPORARY_NAME.exec(name) ?? [];
        if (isOurs) await this.removeIfAbandoned(join(area, shard.name, name), machine, Number(pid)).catch(() => {});
      }
    }
  }

  /** A process on another machine cannot be checked, so its file counts as abandoned after an hour with no write. */
  private async removeIfAbandoned(path: string, machine: string | undefined, pid: number): Promise<void> {
    const isDead = machine === this.machine && !isRunning(pid);
    if (isDead || Date.now() - (await lstat(path)).mtimeMs > ABANDONED_AFTER_MILLISECONDS) await unlink(path);
  }
}

/** Identifies the boot and the PID namespace, since a process id means nothing in another container. */
function machineName(): string {
  try {
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "utf8");
    return sha256(boot + readlinkSync("/proc/self/ns/pid")).slice(0, 12);
  } catch {
    return randomName();
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}
