import type { UploadReport } from "../../engine/remote/uploads.js";
import type { Sha256 } from "../../store/digest.js";
import { shortPath } from "../config/load.js";
import { type Project, resultLink } from "../project.js";
import { print, printJson } from "./output.js";

/** What `xt realize` prints on standard output. Steps go by their names. */
export interface Answer {
  results: { name: string; digest: Sha256; notices: string[] }[];
  built: string[];
  cached: string[];
  failed: string[];
  upload?: UploadReport & { ok: boolean };
}

export const UP_TO_DATE = "Everything is up to date.";

export function printAnswer(project: Project, { results, ...steps }: Answer, asJson = false): void {
  if (asJson) {
    const { store } = project.workspace;
    const entries = results.map(({ name, digest }) => [name, { path: store.objectPath(digest), digest }]);
    printJson({ results: Object.fromEntries(entries), ...steps });
    return;
  }
  for (const { name, notices } of results)
    print(`${name}: ${shortPath(resultLink(project, name))}${notices.length > 0 ? ` (${notices.join("; ")})` : ""}`);
}
