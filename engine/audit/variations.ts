import { cpSync, existsSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { Sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";
import type { Isolation } from "../model/key.js";
import type { Job, Surroundings } from "../sandbox/job.js";
import source from "./vary.c?raw";

/**
 * The values that a rebuild sees in place of the usual ones. Each is distinctive, so that it is easy to find in an
 * output.
 */
export const ODD = {
  user: "xtauditor",
  uid: 48213,
  hostname: "xtelsewhere",
  umask: 0o027,
  cores: availableParallelism() + 1,
  zoneName: "XTZ",
  locale: "C.UTF-8",
  /** Another year, month, day, weekday, hour, minute and second. */
  clockShift: ((400 * 24 + 7) * 60 + 11) * 60 + 13,
} as const;

/** Not a valid recipe name, so it cannot hide an input. */
const MOUNT = ".audit";
const LIBRARY = "vary.so";
const HOST_LOCALES = ["/usr/lib/locale/C.utf8", "/usr/lib/locale/C.UTF-8"];

export interface Variations {
  varied: string[];
  /** What this machine cannot vary, each with the reason. */
  notVaried: string[];
  /** Adapts a job for the rebuild. */
  apply(job: Job): { job: Job; surroundings: Surroundings };
}

/** Prepares to vary everything that must not affect an output, as far as this machine can. */
export async function prepareVariations(session: Session, isolation: Isolation): Promise<Variations> {
  const directory = session.scratch();
  const whyNoLibrary = await compileLibrary(session, join(directory, LIBRARY));
  const locale = HOST_LOCALES.find((path) => existsSync(path));
  if (locale !== undefined) cpSync(locale, join(directory, ODD.locale), { recursive: true, dereference: true });
  const kit = (await session.add(directory)).output.hash;
  const obstacles = {
    time: undefined,
    date: whyNoLibrary,
    "time zone": undefined,
    locale: locale === undefined ? `this machine has no ${ODD.locale} locale` : undefined,
    umask: undefined,
    "user and host name": isolation === "sandbox" ? undefined : "that takes a sandbox",
    "job count": undefined,
    "the store's place": undefined,
    "directory order": whyNoLibrary,
  };
  const listed = Object.entries(obstacles);
  return {
    varied: listed.flatMap(([what, why]) => (why === undefined ? [what] : [])),
    notVaried: listed.flatMap(([what, why]) => (why === undefined ? [] : [`${what}: ${why}`])),
    apply: (job) => vary(job, kit, { library: whyNoLibrary === undefined, locale: locale !== undefined }),
  };
}

/** Returns the reason if the library could not be compiled. */
async function compileLibrary(session: Session, output: string): Promise<string | undefined> {
  const { system } = session.store;
  const compiler = system.find("gcc");
  if (compiler === undefined) return "gcc is not installed";
  const cwd = session.scratch();
  writeFileSync(join(cwd, "vary.c"), source);
  const flags = ["-shared", "-fPIC", "-O1", "-std=gnu11", `-DSHIFT=${ODD.clockShift}`, "-Wl,--as-needed"];
  const { ok, stderr } = await system.run(compiler, [...flags, "vary.c", "-ldl", "-o", output], { cwd });
  return ok ? undefined : `gcc cannot build a shared library (${stderr.trim().split("\n")[0]})`;
}

function vary(job: Job, kit: Sha256, has: { library: boolean; locale: boolean }): ReturnType<Variations["apply"]> {
  const { step } = job;
  // A variable that the recipe sets is part of the recipe, so it is not varied.
  const isFree = (variable: string) => !(variable in step.recipe.env);
  // Restart the shell so that the variables affect it too. This is one line, to keep the script's line numbers.
  const restart = [
    'if [ -z "${XT_AUDIT-}" ]; then export XT_AUDIT=1',
    ...(has.library ? [' LD_PRELOAD="${LD_PRELOAD:+$LD_PRELOAD:}"', { mount: MOUNT }, `/${LIBRARY}`] : []),
    ...(has.locale ? [" LOCPATH=", { mount: MOUNT }] : []),
    `; exec ${has.locale && isFree("LC_ALL") ? `env LC_ALL=${ODD.locale}` : ""} "$BASH" --noprofile --norc -euc '. "$0"' "$0"; fi; `,
  ];
  // OMP_NUM_THREADS changes the core count that nproc reports.
  const env = { TZ: `${ODD.zoneName}-13:45`, OMP_NUM_THREADS: String(ODD.cores) };
  const { user, uid, hostname, umask } = ODD;
  return {
    job: {
      ...job,
      step: { ...step, script: [...restart, ...step.script] },
      inputs: new Map([...job.inputs, [MOUNT, kit]]),
    },
    surroundings: {
      user,
      uid,
      hostname,
      umask,
      env: Object.fromEntries(Object.entries(env).filter(([name]) => isFree(name))),
    },
  };
}
