import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { local } from "../../engine/model/derivation.js";
import { listLocal } from "../../engine/sources/local-files.js";
import { temporaryDirectory } from "../support/project.js";

const git = (cwd, ...args) =>
  execFileSync("git", args, { cwd, encoding: "utf8", env: { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" } });

function repository(parent, files) {
  const top = mkdtempSync(join(parent, "repository-"));
  git(top, "init", "--quiet", "--template=");
  for (const [path, text] of files) {
    mkdirSync(dirname(join(top, path)), { recursive: true });
    writeFileSync(join(top, path), text);
  }
  return top;
}

async function kept(directory, onDirectory) {
  const places = { directory, store: join(directory, "no-store"), temporaryDirectory: tmpdir(), lock: undefined };
  const { files } = await listLocal(local(".", { gitignore: true }), places, onDirectory);
  return files.flatMap(([path, stats]) => (stats.isDirectory() ? [] : path)).sort();
}

const keptByGit = (directory) =>
  git(directory, "ls-files", "-z", "--others", "--exclude-per-directory=.gitignore").split("\0").filter(Boolean).sort();

const DIRECTORIES = ["a", "b", "[a]", "à"];
const FILES = ["x", "X", "x.o", "y.o", "#x", "!x", "x ", "é", "..."];
const GLOBS = ["*", "**", "?", "??", "*.o", "[a-x]", "[!x]*", "\\#x", "\\!x", "x\\ ", "\\[a]", "["];

const folder = fc.array(fc.constantFrom(...DIRECTORIES), { maxLength: 3 });
const pattern = fc
  .tuple(
    fc.constantFrom("", "", "!", "/", "!/"),
    fc.array(fc.constantFrom(...DIRECTORIES, ...FILES, ...GLOBS), { minLength: 1, maxLength: 2 }),
    fc.constantFrom("", "", "/", " ", "\r"),
  )
  .map(([start, parts, end]) => start + parts.join("/") + end);
const file = fc.tuple(folder, fc.constantFrom(...FILES)).map(([path, name]) => [join(...path, name), ""]);
const rules = fc
  .tuple(folder, fc.constantFrom("", "\ufeff"), fc.array(pattern, { minLength: 1, maxLength: 5 }))
  .map(([path, mark, lines]) => [join(...path.slice(1), ".gitignore"), mark + lines.join("\n")]);

test("the files that are kept are those that git would add, from the top of a repository or below it", async () => {
  const parent = temporaryDirectory();
  const trees = fc.tuple(fc.array(file, { minLength: 20, maxLength: 40 }), fc.array(rules, { minLength: 2 }));
  const property = fc.asyncProperty(trees, async ([files, ignoreFiles]) => {
    const top = repository(parent, [["a/x", ""], ...files, ...ignoreFiles]);
    expect(await kept(top)).toEqual(keptByGit(top));
    const below = await kept(join(top, "a")).catch((error) => {
      expect(error.message).toContain("A .gitignore file names");
      return [];
    });
    expect(below).toEqual(keptByGit(join(top, "a")));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a nearer file can take a directory back, and an ignored directory is not entered", async () => {
  const files = { ".gitignore": "build/\n*.o", "a/.gitignore": "!build/", "a/build/x": "", "a/build/x.o": "" };
  const top = repository(temporaryDirectory(), Object.entries({ ...files, "a/build/sub/x": "", "build/deep/x": "" }));
  const entered = [];
  expect(await kept(top, (directory) => entered.push(directory))).toEqual(keptByGit(top));
  expect(entered).toEqual(["", "a", "a/build", "a/build/sub"].map((path) => join(top, path)));
});

test("a submodule goes by its own files, and a link is neither a directory nor a .gitignore", async () => {
  const files = { ".gitignore": "*.o\nlink/", "module/.git": "", "module/x.o": "", "a/rules": "*" };
  const top = repository(temporaryDirectory(), Object.entries(files));
  symlinkSync("a", join(top, "link"));
  symlinkSync("rules", join(top, "a/.gitignore"));
  expect(await kept(top)).toEqual([".gitignore", "a/.gitignore", "a/rules", "link", "module/x.o"]);
});
