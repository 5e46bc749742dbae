import type { Digest } from "../../store/digest.js";
import { BadContent } from "../../store/remote/backend.js";
import { filesOf } from "../../store/remote/listing.js";
import type { Storage } from "../../store/remote/storage.js";
import type { Session } from "../../store/session.js";
import type { Entry } from "../../store/tree.js";
import { type Link, splitLinks } from "./links.js";
import type { Site } from "./site.js";

/** A tree in a server's storage without its links, and those links. */
export interface WorkerInput {
  root: Digest;
  links: Link[];
}

/**
 * Puts input trees in a server's storage for workers to read. An earlier action's output is not downloaded and sent
 * again.
 */
export class WorkerInputs {
  /** Many steps share an input, which is looked for and sent once. */
  private readonly answers = new Map<string, Promise<WorkerInput | undefined>>();

  constructor(private readonly site: Site) {}

  /** `fetch` gets the tree into the local store, and says whether that worked. */
  async supply(root: Digest, session: Session, fetch: () => Promise<boolean>): Promise<WorkerInput | undefined> {
    const held = await this.once(`holds ${root.hash}`, (storage) => find(storage, root));
    if (held || this.site.isDown) return held;
    if (!(await fetch()) || !(await session.pin(root.hash))) return undefined;
    return this.once(`sent ${root.hash}`, async (storage) => {
      const entries = await storage.sendTree(session.store.objectPath(root.hash), root);
      return sendWithoutLinks(storage, root, entries);
    });
  }

  /** Call this when the server reports that an input was evicted. */
  forget(): void {
    this.answers.clear();
  }

  /** Call this when a worker has built a tree that the server lacked. */
  forgetAbsence({ hash }: Digest): void {
    this.answers.delete(`holds ${hash}`);
  }

  private once(question: string, work: (storage: Storage) => Promise<WorkerInput | undefined>) {
    const answer = this.answers.get(question) ?? this.site.attempt(work);
    this.answers.set(question, answer);
    return answer;
  }
}

async function find(storage: Storage, root: Digest): Promise<WorkerInput | undefined> {
  try {
    const entries = await storage.list(root);
    return (await storage.missing(filesOf(entries))).length > 0 ? undefined : sendWithoutLinks(storage, root, entries);
  } catch (error) {
    if (error instanceof BadContent) return undefined;
    throw error;
  }
}

async function sendWithoutLinks(storage: Storage, root: Digest, entries: readonly Entry[]): Promise<WorkerInput> {
  const { plain, links } = splitLinks(entries);
  // Sort, since the order affects the action's digest, and differs between a local scan and a remote listing.
  links.sort((a, b) => (a.path < b.path ? -1 : 1));
  return { root: links.length === 0 ? root : await storage.sendListing(plain), links };
}
