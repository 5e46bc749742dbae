import { chownSync, constants, openSync, renameSync, unlinkSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { randomName } from "../../store/files.js";
import type { Session } from "../../store/session.js";
import { makeFifo } from "./named-pipe.js";

/**
 * A real pipe for a build's output. Node's own "pipe" is a socket, which a script cannot open
 * as /dev/stderr, and a plain file would lose its lines to `> /dev/stderr`. The caller closes both ends.
 * Where there is no /proc for /dev/stderr to lead into, the pipe itself is given that `name`.
 */
export async function openOutputPipe(
  { store, directory }: Session,
  name?: { path: string; uid: number },
): Promise<{ reader: Socket; writerFd: number }> {
  const path = join(directory, `output-${randomName()}`);
  await makeFifo(store.system, path);
  const readerFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writerFd = openSync(path, constants.O_WRONLY);
  if (name) {
    chownSync(path, name.uid, name.uid);
    renameSync(path, name.path);
  } else {
    unlinkSync(path);
  }
  return { reader: new Socket({ fd: readerFd, readable: true, writable: false }), writerFd };
}
