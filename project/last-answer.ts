import { rmSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod/mini";
import type { Graph, Step } from "../engine/model/graph.js";
import { KEY_BASIS } from "../engine/model/key.js";
import { outlineOf } from "../engine/model/outline.js";
import type { Recipe } from "../engine/model/recipe.js";
import { sourceRecipes } from "../engine/model/source-recipes.js";
import { BASE, findProgram } from "../engine/root/system/programs.js";
import { isBuildStep } from "../engine/run/workspace.js";
import type { Product } from "../recipes/lower.js";
import { sha256, sha256Schema } from "../store/digest.js";
import { FINE_TICK_MILLISECONDS, isSettled, stampOf } from "../store/file-times.js";
import { readJson } from "../store/files.js";
import { memoPath, textsSchema, writeMemo } from "../store/fingerprint.js";
import type { BuildRecord } from "../store/record.js";
import type { BuildOutcome } from "./build.js";
import { type LoadedProject, resultLink, unpinnedVersions } from "./project.js";
import type { RealizeReport } from "./report.js";

const memoSchema = z.object({
  circumstances: z.string(),
  isSandboxed: z.boolean(),
  /** An optional tool that was not installed has no identity. */
  tools: z.array(z.object({ name: z.string(), identity: z.optional(sha256Schema) })),
  /** Each by its place among the config's sources, since a recipe's URL may hold a secret. */
  sources: z.array(z.object({ index: z.number(), key: z.optional(sha256Schema) })),
  results: z.array(z.object({ name: z.string(), digest: sha256Schema, notices: textsSchema })),
  cached: textsSchema,
});

/**
 * What the last `xt realize` of some names came to, with all that it depended on. While none of that changes, the next
 * one need not make the graph, work out a key or read a step's record.
 */
export class LastAnswer {
  private readonly path: string;
  private readonly products: Product[];
  private readonly roots: Recipe[];
  private readonly outline: string | undefined;

  constructor(
    private readonly project: LoadedProject,
    private readonly names: readonly string[],
  ) {
    const subject = [project.directory, names, project.configPath];
    this.path = memoPath(project.workspace.store, "answers", JSON.stringify(subject));
    const named = new Set(names.map((name) => name.split(":")[0]));
    this.products = project.products.filter(({ name }) => named.size === 0 || named.has(name));
    this.roots = this.products.flatMap(({ output, checks }) => [output, ...checks]);
    this.outline = outlineOf(this.roots);
  }

  /** The answer, if there is still nothing to build, link or pin. */
  async recall(): Promise<RealizeReport | undefined> {
    const { workspace } = this.project;
    const { store, tools, sources } = workspace;
    const memo = readJson(this.path, memoSchema);
    const records = statSync(store.path("records"), { throwIfNoEntry: false });
    if (memo?.circumstances !== this.circumstances(stampOf(records))) return undefined;
    // Trying the sandbox is slow, and matters only if it could give a better result than this one.
    if (!memo.isSandboxed && workspace.sandbox.isolation !== "none") return undefined;
    if (unpinnedVersions(this.project, this.products).length > 0) return undefined;
    for (const { name, digest } of memo.results)
      if (!store.isLinked(resultLink(this.project, name), digest) || !store.hasObject(digest)) return undefined;
    for (const { name, identity } of memo.tools) if ((await tools.find(name))?.identity !== identity) return undefined;
    const recipes = memo.sources.length > 0 ? sourceRecipes(this.roots) : [];
    for (const { index, key } of memo.sources) {
      const recipe = recipes[index];
      if (!recipe || !sources.isPinned({ recipe }) || (await sources.keyOf({ recipe }))?.key !== key) return undefined;
    }
    return { results: memo.results, built: [], cached: memo.cached, failed: [] };
  }

  /** Tools and sources are noted as the build saw them, so an edit that it missed is seen next time. */
  async remember({ steps }: Graph, { records }: BuildOutcome, { results }: RealizeReport): Promise<void> {
    this.removeOlderMemo();
    if (this.outline === undefined) return;
    const { workspace } = this.project;
    const stamp = await this.settledRecordsStamp();
    // Another process may have changed a record between this build's use of it and the stamp.
    const isFiled = ({ key, output }: BuildRecord) => workspace.store.readRecord(key)?.output.hash === output.hash;
    if (stamp === undefined || ![...records.values()].every(isFiled)) return;
    const indexes = new Map(sourceRecipes(this.roots).map((recipe, index) => [JSON.stringify(recipe), index]));
    const locate = (step: Step) => ({
      index: indexes.get(JSON.stringify(step.recipe)) ?? -1,
      key: records.get(step)?.key,
    });
    const builds = steps.filter(isBuildStep);
    const toolNames = new Set(builds.flatMap(({ recipe }) => [BASE, ...recipe.tools, ...recipe.optionalTools]));
    const identify = async (name: string) => ({ name, identity: (await workspace.tools.find(name))?.identity });
    writeMemo(this.path, {
      circumstances: this.circumstances(stamp),
      isSandboxed: builds.length === 0 || workspace.sandbox.isolation === "sandbox",
      tools: await Promise.all([...toolNames].map(identify)),
      sources: steps.filter((step) => !isBuildStep(step)).map(locate),
      results,
      cached: builds.map(({ name }) => name),
    } satisfies z.infer<typeof memoSchema>);
  }

  /**
   * Records are only ever added, replaced or removed whole, and each of those changes their directory's times once it
   * has settled. A fine tick is worth waiting for. After a coarse one, a later run remembers the answer.
   */
  private async settledRecordsStamp(): Promise<string | undefined> {
    const path = this.project.workspace.store.path("records");
    const look = () => {
      const now = Date.now();
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats && isSettled(path, stats, now) ? stampOf(stats) : undefined;
    };
    return look() ?? sleep(FINE_TICK_MILLISECONDS + 2).then(look);
  }

  /** xt 0.1.0 kept its memo under this name, with whole URLs in it. */
  private removeOlderMemo(): void {
    const { workspace, directory } = this.project;
    try {
      rmSync(memoPath(workspace.store, "answers", JSON.stringify([directory, this.names])), { force: true });
    } catch {}
  }

  private circumstances(recordsStamp: string): string {
    const facts = [
      KEY_BASIS,
      this.outline,
      this.products.map(({ name }) => name),
      [this.project.settings.env.XT_SANDBOX, findProgram("bwrap")],
      recordsStamp,
    ];
    return sha256(JSON.stringify(facts));
  }
}
