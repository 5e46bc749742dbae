import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, project, XT } from "../support/project.js";

/** A command line, and the one word that its last completes to. */
const CASES = [
  ["xt reali", "realize"],
  ["xt realize --keep-g", "--keep-going"],
  ["xt -c realize pla", "plan"],
  ["xt realize -j 4 --sample cortex-m4", "cortex-m4f"],
  ["xt versions picol", "picolibc"],
  ["xt completions z", "zsh"],
  ["xt --config other.ts realize -j 4 bo", "board"],
];
const FILE_CASE = ["xt import oth", "other.ts"];

/** Gives a function that runs a script in a shell, with xt on PATH and its completions in the file `_xt`. */
async function shellWithCompletions(shell, ...flags) {
  const xt = project();
  xt.write("other.ts", configText({ toolchains: { board: { target: "aarch64-linux-musl" } } }));
  xt.write("bin/xt", `#!/bin/sh\nexec '${process.execPath}' '${XT}' "$@"\n`);
  chmodSync(xt.path("bin/xt"), 0o755);
  xt.write("_xt", (await xt.run(["completions", shell])).stdout);
  const env = { ...xt.env, PATH: `${xt.path("bin")}:${xt.env.PATH}`, TERM: "dumb" };
  return (script, lines) =>
    execFileSync(shell, [...flags, "-c", script, ...lines], {
      cwd: xt.directory,
      env,
      encoding: "utf8",
      timeout: 150_000,
    })
      .trim()
      .split("\n");
}

const linesOf = (cases) => cases.map(([line]) => line);
const wordsOf = (cases) => cases.map(([, word]) => word);

test("bash completes commands, options, their values and the config's names", async () => {
  const run = await shellWithCompletions("bash", "--norc");
  const script = `source ./_xt
    for line; do
      COMP_WORDS=($line); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
      $(complete -p xt | cut -d' ' -f3) xt; echo "\${COMPREPLY[*]}"
    done`;
  // bash splits --sample=NAME into three words.
  const cases = [...CASES, ["xt plan --sample = beagle", "beaglebone"]];
  expect(run(script, ["bash", ...linesOf(cases)])).toEqual(wordsOf(cases));
});

test("zsh completes the same, and files, when Tab is pressed", async () => {
  const run = await shellWithCompletions("zsh", "-f");
  const script = String.raw`zmodload zsh/zpty
    zpty shell zsh -f -i
    zpty -w shell 'fpath=($PWD); fpath+=('"$fpath"'); autoload compinit; compinit -u -D'
    zpty -w shell 'show() { print -r -- $BUFFER >> lines; BUFFER= }; zle -N show; bindkey "^T" show; print READ""Y'
    zpty -r shell seen '*READY*'
    for line; do zpty -w -n shell "$line"$'\t\C-t'; done
    zpty -w shell 'print DON""E'
    zpty -r shell seen '*DONE*'
    cat lines`;
  const cases = [...CASES, FILE_CASE, ["xt plan --sample=beagle", "--sample=beaglebone"]];
  const completed = run(script, ["zsh", ...linesOf(cases)]).map((line) => line.trim().split(" ").at(-1));
  expect(completed).toEqual(wordsOf(cases));
});

test("fish completes the same, and files", async () => {
  const run = await shellWithCompletions("fish", "--no-config");
  const script = String.raw`source ./_xt
    for line in $argv; echo (complete -C $line | string split -f1 \t); end`;
  const cases = [...CASES, FILE_CASE, ["xt plan --sample=beagle", "--sample=beaglebone"]];
  expect(run(script, linesOf(cases))).toEqual(wordsOf(cases));
});

test("the man page typesets with no warning, and has every command, option and example that help has", async () => {
  const xt = project();
  const input = (await xt.run(["man"])).stdout;
  const { stdout: page, stderr } = spawnSync("groff", ["-man", "-ww", "-Tascii", "-P-cbou"], {
    input,
    encoding: "utf8",
  });
  expect(stderr).toBe("");
  const commands = [...(await xt.run(["--help"])).stdout.split("Commands:")[1].matchAll(/^ {2}(?!help)([a-z]+)/gm)];
  expect(commands.length).toBeGreaterThan(10);
  for (const [, name] of commands) expect(page).toMatch(new RegExp(`^ {3}xt ${name} `, "m"));
  const help = (await xt.run(["realize", "--help"])).stdout;
  for (const [text] of help.matchAll(/--[a-z-]+|(?<=^ {2})xt .*?(?= {2})/gm)) expect(page).toContain(text);
  expect(page).toContain("source <(xt completions bash)");
});
