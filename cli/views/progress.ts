import type { Workspace } from "../../engine/workspace.js";
import { type Progress, plainProgress } from "./plain.js";

/** The view of a build that suits where xt's output is going. */
export async function openProgress(_workspace: Workspace): Promise<Progress> {
  return plainProgress();
}
