import { statSync } from "node:fs";
import * as z from "zod/mini";
import { memoPath, textsSchema, writeMemo } from "../engine/fingerprint.js";
import type { Graph } from "../engine/graph.js";
import { BASE, findProgram } from "../engine/host/programs.js";
import { KEY_BASIS } from "../engine/key.js";
import { outlineOf } from "../engine/outline.js";
import { isRecipe, type Recipe } from "../engine/recipe.js";
import { isBuildStep } from "../engine/workspace.js";
import type { Product } from "../recipes/plan.js";
import { sha256, sha256Schema } from "../store/digest.js";
import { readJson } from "../store/files.js";
import type { BuildOutcome } from "./build.js";
import { type Project, resultLink } from "./project.js";
import type { Answer } from "./views/answer.js";

const memoSchema = z.object({
  circumstances: z.string(),
  isSandboxed: z.boolean(),
  /** An optional tool that was not installed has no identity. */
  tools: z.array(z.object({ name: z.string(), identity: z.optional(sha256Schema) })),
  sources: z.array(z.object({ recipe: z.custom<Recipe>(isRecipe), key: z.optional(sha256Schema) })),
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
  private readonly outline: string | undefined;

  constructor(
    private readonly project: Project,
    names: readonly string[],
  ) {
    this.path = memoPath(project.workspace.store, "answers", JSON.stringify([project.directory, names]));
    const named = new Set(names.map((name) => name.split(":")[0]));
    this.products = project.products.filter(({ name }) => named.size === 0 || named.has(name));
    this.outline = outlineOf(this.products.flatMap(({ output, checks }) => [output, ...checks]));
  }

  /** The answer, if there is still nothing to build, link or pin. */
  async recall(): Promise<Answer | undefined> {
    const { workspace, lock } = this.project;
    const { store, tools, sources } = workspace;
    const memo = readJson(this.path, memoSchema);
    if (memo?.circumstances !== this.circumstances()) return undefined;
    // Trying the sandbox is slow, and matters only if it could give a better result than this one.
    if (!memo.isSandboxed && workspace.sandbox.isolation !== "none") return undefined;
    const openVersions = this.products.flatMap((product) => Object.keys(product.openVersions));
    if (!openVersions.every((component) => component in lock.section("versions"))) return undefined;
    for (const { name, digest } of memo.results)
      if (!store.isLinked(resultLink(this.project, name), digest) || !store.hasObject(digest)) return undefined;
    for (const { name, identity } of memo.tools) if ((await tools.find(name))?.identity !== identity) return undefined;
    for (const source of memo.sources)
      if (!sources.isPinned(source) || (await sources.keyOf(source))?.key !== source.key) return undefined;
    return { results: memo.results, built: [], cached: memo.cached, failed: [] };
  }

  /** Tools and sources are noted as the build saw them, so an edit that it missed is seen next time. */
  async remember({ steps }: Graph, { records }: BuildOutcome, { results }: Answer): Promise<void> {
    if (this.outline === undefined) return;
    const { workspace } = this.project;
    const builds = steps.filter(isBuildStep);
    const toolNames = new Set(builds.flatMap(({ recipe }) => [BASE, ...recipe.tools, ...recipe.optionalTools]));
    const identify = async (name: string) => ({ name, identity: (await workspace.tools.find(name))?.identity });
    writeMemo(this.path, {
      circumstances: this.circumstances(),
      isSandboxed: builds.length === 0 || workspace.sandbox.isolation === "sandbox",
      tools: await Promise.all([...toolNames].map(identify)),
      sources: steps.flatMap((step) => (isBuildStep(step) ? [] : { recipe: step.recipe, key: records.get(step)?.key })),
      results,
      cached: builds.map(({ name }) => name),
    } satisfies z.infer<typeof memoSchema>);
  }

  /** Records are only ever added, replaced or removed whole, and each of those changes their directory. */
  private circumstances(): string {
    const records = statSync(this.project.workspace.store.path("records"), { throwIfNoEntry: false });
    const facts = [
      KEY_BASIS,
      this.outline,
      this.products.map(({ name }) => name),
      [process.env.XT_SANDBOX, findProgram("bwrap")],
      [records?.ino, records?.mtimeMs, records?.ctimeMs],
    ];
    return sha256(JSON.stringify(facts));
  }
}
