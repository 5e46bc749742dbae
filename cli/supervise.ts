import { setImmediate } from "node:timers/promises";

const finished = new Set<string>();
const running = new Set<ReadonlySet<string>>();

/** The files of every config that this process has started, so that a stray error can be traced to one of them. */
export function configFiles(): Set<string> {
  return new Set([finished, ...running].flatMap((files) => [...files]));
}

/** Runs a config's code. Anything that would end the process silently, such as `process.exit(0)`, becomes an error. */
export async function supervised<T>(work: () => Promise<T>, files: ReadonlySet<string>): Promise<T> {
  let fail: (error: unknown) => void = () => {};
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const onIdle = () => fail(new Error("it waits for a promise that never settles. Look at each `await` in it."));
  const { exit } = process;
  process.exit = (status) => {
    if (Number(status ?? 0) !== 0) return exit(status);
    throw new Error("it called process.exit, so nothing would be built. Remove that, or throw an error.");
  };
  process.on("unhandledRejection", fail).on("beforeExit", onIdle);
  running.add(files);
  try {
    // A rejection that nothing handles is reported only in the next turn of the event loop.
    return await Promise.race([failure, work().finally(setImmediate)]);
  } finally {
    for (const file of files) finished.add(file);
    running.delete(files);
    process.exit = exit;
    process.off("unhandledRejection", fail).off("beforeExit", onIdle);
  }
}
