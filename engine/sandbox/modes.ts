import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { System } from "../../common/system.js";

/** Makes a directory with a mode that neither the umask nor a set-gid parent has a say in. */
export function makeDirectory(path: string): void {
  mkdirSync(path, { recursive: true });
  chmodSync(path, 0o755);
}

/** Writes a file with a mode that the umask has no say in. */
export function writeFile(path: string, text: string): void {
  rmSync(path, { force: true });
  writeFileSync(path, text);
  chmodSync(path, 0o644);
}

/**
 * Removes a directory's default ACL, which would override a build's umask in all that is made under it.
 * Node has no call for that and setfacl is seldom installed, but tar does it when it restores a directory that had none.
 */
export async function dropDefaultAcl(system: System, directory: string): Promise<void> {
  const archive = "self.tar";
  await system.run("tar", ["--create", "--no-recursion", "--file", archive, "."], { cwd: directory });
  await system.run("tar", ["--extract", "--acls", "--file", archive], { cwd: directory });
  rmSync(join(directory, archive), { force: true });
}
