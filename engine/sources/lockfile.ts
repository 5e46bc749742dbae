import * as z from "zod/mini";
import { compareText, sha256Schema } from "../../store/digest.js";
import { errorMessage, UsageError, unlessMissing } from "../../store/errors.js";
import { writeAtomically } from "../../store/files.js";
import { readText } from "../text.js";

export const LOCK_FORMAT = 1;

const fileSchema = z.looseObject({ version: z.string(), origin: z.enum(["upstream", "apt"]), sha256: sha256Schema });
const checkoutSchema = z.looseObject({ commit: z.string().check(z.regex(/^[0-9a-f]{40,64}$/)) });
const lockSchema = z.looseObject({
  format: z.literal(LOCK_FORMAT),
  /** The version chosen for each component that the config leaves open. */
  versions: z._default(z.record(z.string(), z.string()), {}),
  /** By `COMPONENT@VERSION`, as it was asked for. */
  sources: z._default(z.record(z.string(), fileSchema), {}),
  /** By `NAME@REVISION`. */
  git: z._default(z.record(z.string(), checkoutSchema), {}),
});

export type LockedFile = z.infer<typeof fileSchema>;
export type LockData = z.infer<typeof lockSchema>;
type Sections = { [Name in "versions" | "sources" | "git"]: LockData[Name][string] };

/** `toolchain.lock`: which sources a project uses. It names no address, so it serves behind any mirror. */
export class Lockfile {
  private data: LockData;

  /** With no path, what is pinned lasts for this process only. */
  constructor(readonly path?: string) {
    this.data = this.read();
  }

  section<Name extends keyof Sections>(name: Name): Readonly<Record<string, Sections[Name]>> {
    return this.data[name] as Record<string, Sections[Name]>;
  }

  /** Adds the entries that are not pinned yet. */
  pin<Name extends keyof Sections>(name: Name, entries: Record<string, Sections[Name]>): void {
    if (Object.keys(entries).every((label) => label in this.data[name])) return;
    this.change((data) => Object.assign(data, { [name]: { ...entries, ...data[name] } }));
  }

  /** Edits the file as it is now, since another xt may have added to it. */
  change(edit: (data: LockData) => void): void {
    if (this.path !== undefined) this.data = this.read();
    edit(this.data);
    if (this.path === undefined) return;
    const sorted = (section: object) =>
      Object.fromEntries(Object.entries(section).sort(([a], [b]) => compareText(a, b)));
    const { versions, sources, git } = this.data;
    const ordered = { ...this.data, versions: sorted(versions), sources: sorted(sources), git: sorted(git) };
    writeAtomically(this.path, `${JSON.stringify(ordered, null, 2)}\n`);
  }

  private read(): LockData {
    const { path } = this;
    const text = path === undefined ? undefined : unlessMissing(() => readText(path));
    if (text === undefined) return { format: LOCK_FORMAT, versions: {}, sources: {}, git: {} };
    const refuse = (problem: string) =>
      new UsageError(
        `${path} is damaged: ${problem}.\nRestore it from version control, or delete it to pin sources afresh.`,
      );
    if (/^<{7} /m.test(text)) throw refuse("it holds an unresolved merge conflict");
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch (error) {
      throw refuse(`it is not JSON (${errorMessage(error)})`);
    }
    const format = z.object({ format: z.number() }).safeParse(json).data?.format ?? 0;
    if (format > LOCK_FORMAT) {
      throw new UsageError(`${path} has format ${format}, and this xt reads format ${LOCK_FORMAT}. Upgrade xt.`);
    }
    const { data, error } = lockSchema.safeParse(json);
    if (!data) throw refuse(`${error.issues[0]?.path.join(".") || "its content"} is not valid`);
    return data;
  }
}
