import { count, formatSeconds } from "../common/format.js";
import type { Step } from "../engine/model/graph.js";
import { isBuildStep } from "../engine/run/workspace.js";
import { type BuildContext, type BuildOutcome, build, requireUploaded } from "./build.js";
import type { RealizeOptions } from "./commands/realize.js";
import type { Project } from "./project.js";
import type { Selection } from "./selection.js";
import { type Answer, printAnswer, UP_TO_DATE } from "./views/answer.js";
import { say } from "./views/output.js";
import type { Progress } from "./views/plain.js";
import type { Profile } from "./views/profile.js";

/** Builds, and says how that went unless it was stopped. The trace is written either way. */
export async function buildAndReport(
  project: Project,
  selection: Selection,
  options: RealizeOptions,
  context: BuildContext,
): Promise<BuildOutcome> {
  const started = performance.now();
  let profile: Profile | undefined;
  const openProfiled = async (): Promise<Progress> => {
    const [{ Profile }, progress] = await Promise.all([import("./views/profile.js"), context.openProgress()]);
    profile = new Profile();
    return profile.observe(progress);
  };
  try {
    const outcome = await build(project, selection, options, { ...context, openProgress: openProfiled });
    if (context.signal.aborted) return outcome;
    const built = outcome.built.filter(isBuildStep).length;
    if (outcome.failed.length > 0) {
      say(`${count(outcome.failed.length, "step")} failed: ${namesOf(outcome.failed).join(", ")}.`);
    } else if (built > 0) {
      const seconds = formatSeconds((performance.now() - started) / 1000);
      for (const line of profile?.summary() ?? []) say(line);
      say(`Built ${count(built, "step")} in ${seconds}, and reused ${outcome.cached.filter(isBuildStep).length}.`);
    } else if (!options.json) {
      say(profile ? "Nothing had to be built." : UP_TO_DATE);
    }
    printAnswer(project, answerOf(outcome), options.json);
    requireUploaded(outcome, options);
    return outcome;
  } finally {
    if (options.profile !== undefined) (await import("./views/profile-trace.js")).writeTrace(options.profile, profile);
  }
}

function namesOf(steps: Step[]): string[] {
  return steps.map(({ name }) => name);
}

export function answerOf({ results, records, built, cached, failed, upload }: BuildOutcome): Answer {
  return {
    results: [...results].map(([{ name, checks }, { output }]) => ({
      name,
      digest: output.hash,
      notices: checks.flatMap((check) => records.get(check)?.notices ?? []),
    })),
    built: namesOf(built.filter(isBuildStep)),
    cached: namesOf(cached.filter(isBuildStep)),
    failed: namesOf(failed),
    ...(upload && { upload: { ok: upload.failed.length === 0, ...upload } }),
  };
}
