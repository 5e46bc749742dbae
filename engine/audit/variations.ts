import type { RootKind } from "../model/root.js";
import type { Mechanism } from "../sandbox/isolation.js";
import type { Job, Surroundings } from "../sandbox/job.js";
import { type Kit, type KitContext, LIBRARY, prepareKit } from "./kit.js";
import { ODD } from "./odd.js";

/** Not a valid recipe name, so it cannot hide an input. */
const MOUNT = ".audit";

export interface Variations {
  /** What is varied for every step. */
  varied: string[];
  /** What this machine cannot vary, each with the reason. */
  notVaried: string[];
  /** Adapts a job for the rebuild. */
  apply(job: Job): { job: Job; surroundings: Surroundings };
}

/** Prepares to vary everything that must not affect an output in some roots, as far as this machine can. */
export async function prepareVariations(roots: readonly RootKind[], context: KitContext): Promise<Variations> {
  const kits = new Map<RootKind, Kit>();
  for (const root of roots) kits.set(root, await prepareKit(root, context));
  const mechanismOf = (root: RootKind) => context.workspace.sandboxes.for(root).mechanism;
  const hasChroot = roots.some((root) => mechanismOf(root) === "chroot");
  const reasons = new Map<string, string[]>();
  for (const [root, kit] of kits) {
    const where = roots.length > 1 ? ` in the ${root} root` : "";
    for (const [what, why] of Object.entries(obstaclesTo(kit, mechanismOf(root), hasChroot)))
      reasons.set(what, [...(reasons.get(what) ?? []), ...(why === undefined ? [] : [`${what}${where}: ${why}`])]);
  }
  return {
    varied: [...reasons].flatMap(([what, whys]) => (whys.length === 0 ? [what] : [])),
    notVaried: [...reasons.values()].flat(),
    apply: (job) => vary(job, kits.get(job.root.kind) as Kit),
  };
}

/** Why each thing cannot be varied, if it cannot. Only chroot can vary one of the two names without the other. */
function obstaclesTo({ whyNoLibrary, whyNoLocale }: Kit, mechanism: Mechanism, areNamesApart: boolean) {
  const whyNoUser = mechanism === "none" ? "that takes a sandbox" : undefined;
  const whyNoHost = mechanism === "chroot" ? "that takes bubblewrap, and chroot shows the machine's" : whyNoUser;
  return {
    time: undefined,
    date: whyNoLibrary,
    "time zone": undefined,
    locale: whyNoLocale,
    umask: undefined,
    ...(areNamesApart ? { "user name": whyNoUser, "host name": whyNoHost } : { "user and host name": whyNoUser }),
    "job count": undefined,
    "the store's place": undefined,
    "directory order": whyNoLibrary,
  };
}

function vary(job: Job, kit: Kit): ReturnType<Variations["apply"]> {
  const { step } = job;
  const has = { library: kit.whyNoLibrary === undefined, locale: kit.whyNoLocale === undefined };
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
      inputs: new Map([...job.inputs, [MOUNT, kit.address]]),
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
