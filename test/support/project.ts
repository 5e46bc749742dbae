import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, inject, onTestFinished } from "vitest";
import { removeTree } from "../../store/files.js";

export const XT = inject("xt");

/** For a test that downloads from the machine's APT mirror. */
export const PROXIES = Object.fromEntries(Object.entries(process.env).filter(([name]) => /_proxy$/i.test(name)));

/** A directory that lasts as long as the test. */
export function temporaryDirectory() {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), "xt-test-")));
  onTestFinished(() => removeTree(directory));
  return directory;
}

/** The text of a config file: `preamble`, then `defineConfig(body)`. */
export function configText(body, preamble = "") {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return `import { defineConfig, derivation, download, local, sh } from "xt-toolchain";\n${preamble}\nexport default defineConfig(${text});\n`;
}

/**
 * A config of recipes, from scripts by name. In a script, `${other}` stands for an earlier recipe.
 * `options` holds more derivation options by name.
 */
export function recipesConfig(scripts, options = {}) {
  const define = ([name, script]) =>
    `const ${name} = derivation({ name: "${name}", script: sh\`${script}\`, ...${JSON.stringify(options[name] ?? {})} });`;
  return configText(
    `{ recipes: { ${Object.keys(scripts).join(", ")} } }`,
    Object.entries(scripts).map(define).join("\n"),
  );
}

/** A project directory with its own store, and the real command to run in it. */
export function project(config, settings = {}) {
  const base = temporaryDirectory();
  const directory = join(base, settings.name ?? "project");
  const store = settings.store ?? join(base, "store");
  // Only tests of the pinned root need its packages. They set XT_ROOT, or unset it with undefined.
  const usual = { PATH: process.env.PATH, HOME: base, XT_STORE: store, XT_SOURCES: "apt", XT_ROOT: "system" };
  const env = { ...usual, ...settings.env };
  mkdirSync(directory);

  const self = {
    directory,
    store,
    env,
    path: (...names) => join(directory, ...names),
    read: (name) => readFileSync(join(directory, name), "utf8"),
    write(name, content) {
      mkdirSync(dirname(join(directory, name)), { recursive: true });
      writeFileSync(join(directory, name), content);
    },
    configure: (text) => self.write("toolchain.config.ts", text),

    /** Starts xt. `output` fills as it runs, and `done` gives it with the exit status. */
    start(args, { env: more = {}, launcher = [], ...options } = {}) {
      const [program, ...rest] = [...launcher, process.execPath, settings.xt ?? XT, ...args];
      const child = spawn(program, rest, { cwd: directory, env: { ...env, ...more }, stdio: "pipe", ...options });
      const output = { stdout: "", stderr: "" };
      for (const stream of ["stdout", "stderr"]) {
        child[stream].setEncoding("utf8").on("data", (text) => {
          output[stream] += text;
        });
      }
      onTestFinished(() => void child.kill("SIGKILL"));
      return { child, output, done: once(child, "close").then(([status, signal]) => ({ status, signal, ...output })) };
    },
    run(args, options = {}) {
      const { child, done } = self.start(args, options);
      child.stdin.end();
      return done;
    },

    /** Runs a command with `--json`, expects it to succeed, and gives its document. */
    async json(args, options = {}) {
      const result = await self.run([...args, "--json"], options);
      expect(result.status, result.stderr).toBe(0);
      return JSON.parse(result.stdout);
    },
    realize: (args = [], options = {}) => self.json(["realize", ...args], options),
    plan: (args = [], options = {}) => self.json(["plan", ...args], options),
  };
  if (config !== undefined) self.configure(config);
  return self;
}

/** Waits until `probe` gives something truthy, and gives that. */
export async function until(probe, seconds = 120) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(25)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${probe}`);
}

/** Expects a refusal that a person can read: this status, these words, and no stack trace. */
export function expectRefusal(result, status, ...words) {
  expect(result.status, result.stderr).toBe(status);
  for (const word of words) expect(result.stderr).toMatch(word);
  expect(result.stderr).not.toMatch(/^\s+at |did not expect/m);
}
