import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import type { Sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";

/** Pins a stored download and reads every byte of it, since it is about to be handed on. Gives the file's path. */
export async function holdDownload(session: Session, object: Sha256, name: string): Promise<string> {
  if (await session.verify(object)) return join(session.store.objectPath(object), "archive");
  throw new XtError(
    `${name} was collected just now, or was damaged and has been dropped. Run the command again to fetch it anew.`,
  );
}
