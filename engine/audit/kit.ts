import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { type Sha256, sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";
import { derivation } from "../model/derivation.js";
import { Graph } from "../model/graph.js";
import type { Derivation } from "../model/recipe.js";
import type { RootKind } from "../model/root.js";
import type { Step } from "../model/step.js";
import { toolsFor } from "../root/build-root.js";
import { type Emit, StepFailure } from "../run/events.js";
import { prepareLocalRun } from "../run/local-run.js";
import type { Workspace } from "../run/workspace.js";
import { buildLocally } from "../sandbox/build.js";
import type { Job } from "../sandbox/job.js";
import { ODD } from "./odd.js";
import source from "./vary.c?raw";

export const LIBRARY = "vary.so";
const HOST_LOCALES = ["/usr/lib/locale/C.utf8", "/usr/lib/locale/C.UTF-8"];
const FLAGS = ["-shared", "-fPIC", "-O1", "-std=gnu11", `-DSHIFT=${ODD.clockShift}`, "-Wno-deprecated-declarations"];

/** The files that a rebuild is given: a library to preload, and a locale. Both must suit its root's C library. */
export interface Kit {
  address: Sha256;
  whyNoLibrary: string | undefined;
  whyNoLocale: string | undefined;
}

export interface KitContext {
  workspace: Workspace;
  session: Session;
  signal: AbortSignal;
  emit: Emit;
  jobserverFd: number;
}

export async function prepareKit(root: RootKind, context: KitContext): Promise<Kit> {
  const { session } = context;
  const directory = session.scratch();
  const locale = HOST_LOCALES.find((path) => existsSync(path));
  if (locale !== undefined) cpSync(locale, join(directory, ODD.locale), { recursive: true, dereference: true });
  const whyNoLocale = locale === undefined ? `this machine has no ${ODD.locale} locale` : undefined;
  if (root === "pinned") return finishInPinnedRoot(directory, whyNoLocale, context);
  const whyNoLibrary = await compileOnMachine(session, join(directory, LIBRARY));
  return { address: (await session.add(directory)).output.hash, whyNoLibrary, whyNoLocale };
}

/** Returns the reason if the library could not be compiled. */
async function compileOnMachine(session: Session, output: string): Promise<string | undefined> {
  const { system } = session.store;
  const compiler = system.find("gcc");
  if (compiler === undefined) return "gcc is not installed";
  const cwd = session.scratch();
  writeFileSync(join(cwd, "vary.c"), source);
  const { ok, stderr } = await system.run(compiler, [...FLAGS, "vary.c", "-o", output], { cwd });
  return ok ? undefined : `gcc cannot build a shared library (${stderr.trim().split("\n")[0]})`;
}

/** Compiles the library, and keeps the machine's locale only if all of it loads: then two bytes are one character. */
const PINNED_SCRIPT = `gcc ${FLAGS.join(" ")} /in/kit/vary.c -o $out/${LIBRARY}
if [ "$(printf '\\303\\251' | LOCPATH=/in/kit LC_ALL=${ODD.locale} wc -m)" = 1 ]; then cp -R /in/kit/${ODD.locale} $out; fi`;

async function finishInPinnedRoot(
  directory: string,
  whyNoLocale: string | undefined,
  context: KitContext,
): Promise<Kit> {
  const { session, workspace } = context;
  writeFileSync(join(directory, "vary.c"), source);
  const given = (await session.add(directory)).output.hash;
  const job = await kitJob(given, workspace);
  const { mechanism } = await prepareLocalRun(job, workspace, context);
  const logPath = join(session.scratch(), "log");
  const { output } = await buildLocally(job, { ...context, mechanism, logPath }).catch((error: unknown) => {
    if (!(error instanceof StepFailure)) throw error;
    const lines = [error.failure.reason, ...(error.failure.excerpt ?? [])];
    throw new XtError(`Could not compile the audit's library in the pinned root. ${lines.join("\n")}`);
  });
  const loads = existsSync(join(session.store.objectPath(output.hash), ODD.locale));
  const { glibc } = workspace.roots.pinned.seed;
  const whyNotLoaded = `the pinned root has none, and its glibc ${glibc} cannot load this machine's ${ODD.locale}`;
  return {
    address: output.hash,
    whyNoLibrary: undefined,
    whyNoLocale: loads ? undefined : (whyNoLocale ?? whyNotLoaded),
  };
}

async function kitJob(given: Sha256, { roots }: Workspace): Promise<Job> {
  const script = { kind: "script", parts: [PINNED_SCRIPT] } as const;
  const recipe = derivation({ name: "audit-kit", root: "pinned", tools: ["gcc"], script });
  const step = new Graph([recipe]).stepOf(recipe) as Step<Derivation>;
  const tools = (await toolsFor(recipe, roots.pinned)) ?? [];
  const inputs = new Map([["kit", given]]);
  return { step, key: sha256(step.id), inputs, root: roots.pinned, tools, emulators: [], isolation: "sandbox" };
}
