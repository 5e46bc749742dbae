import { lstatSync, readdirSync, readlinkSync } from "node:fs";
import { expect } from "vitest";
import { sha256 } from "../../../store/digest.js";
import { project, recipesConfig } from "../../support/project.js";

/** More than gRPC's limit of 4 MiB on a message. */
const LARGE = Array.from({ length: 800_000 }, (_, index) => `${index + 1}\n`).join("");

export const HASHES = { large: sha256(LARGE), intermediate: sha256("intermediate\n"), text: sha256("INTERMEDIATE\n") };

/** Two steps, the last with every kind of entry. */
export const CONFIG = recipesConfig({
  first: "echo intermediate > $out/text",
  last: `cd $out; tr a-z A-Z < \${first}/text > text; seq 800000 > large; mkdir -p empty/inside bin; : > nothing
    cp text 'bin/r un'; chmod +x bin/*; ln -s ../text bin/link; ln -s nowhere dangling; echo é > é`,
});

/** A machine that has built nothing. */
export function machine(config = CONFIG, settings = {}) {
  const self = project(config, settings);
  return {
    ...self,
    /** Realizes, expects success, and adds the notes that tell of a fault. */
    async make(args, options = {}) {
      const { status, stdout, stderr } = await self.run(["realize", "--json", ...args], options);
      expect(status, stderr).toBe(0);
      const document = JSON.parse(stdout);
      const warnings = stderr.split("\n").filter((line) => line.startsWith("note: the remote "));
      return { ...document, digest: document.results.last?.digest, stderr, warnings };
    },
  };
}

export function expectWhole(where) {
  const path = (name) => where.path("xt-out/last", name);
  expect(where.read("xt-out/last/text")).toBe("INTERMEDIATE\n");
  expect(sha256(where.read("xt-out/last/large"))).toBe(HASHES.large);
  expect(readdirSync(path("empty/inside"))).toEqual([]);
  expect(["text", "bin/r un", "nothing"].map((name) => lstatSync(path(name)).mode & 0o777)).toEqual([
    0o444, 0o555, 0o444,
  ]);
  expect(["bin/link", "dangling"].map((name) => readlinkSync(path(name)))).toEqual(["../text", "nowhere"]);
}
