import { readFileSync, writeFileSync } from "node:fs";
import { importSource } from "../../scripts/import-source.js";

const { statusOf } = await importSource("project/built/words.ts");

export const MANUAL = "docs/built.md";

function cells(name, { summary }, row) {
  if (!row) return [`\`${name}\``, summary, statusOf(row), "", "", ""];
  const { sources = {}, libcs = [], changes = {}, root, checks, tests, digest, commit } = row;
  const notes = [
    ...(root === "pinned" ? [] : [`in the ${root} root`]),
    ...Object.entries(changes).map(([option, value]) => `with \`${option}: ${JSON.stringify(value)}\``),
  ];
  const versions = ["gcc", ...libcs].filter((it) => sources[it]).map((it) => `${it} ${sources[it].version}`);
  const counts = [checks && `${checks} checks`, tests && `${tests.passed} of ${tests.passed + tests.failed} tests`];
  return [
    `\`${name}\``,
    summary,
    [statusOf(row), ...notes].join(", "),
    versions.join(", "),
    counts.filter(Boolean).join(", "),
    [commit, ...(digest ? [`\`${digest.slice(0, 12)}\``] : [])].join(", "),
  ];
}

function table(entries, rows) {
  const line = (row) => `| ${row.join(" | ")} |\n`;
  const heading = ["name", "toolchain", "status", "versions", "passed", "commit, digest"];
  const body = entries.map(([name, entry]) => line(cells(name, entry, rows[name])));
  return `${line(heading)}|${"---|".repeat(heading.length)}\n${body.join("")}`;
}

/** The manual's page, with its tables made anew. */
export function manualWith(list, rows) {
  const [introduction] = readFileSync(MANUAL, "utf8").split(/^## /m);
  const those = (areSamples) => Object.entries(list).filter(([, { isSample = false }]) => isSample === areSamples);
  return `${introduction}## Samples\n\n${table(those(true), rows)}\n## Other cases\n\n${table(those(false), rows)}`;
}

export function writeManual(list, rows) {
  writeFileSync(MANUAL, manualWith(list, rows));
}
