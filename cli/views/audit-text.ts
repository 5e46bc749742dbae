import { count } from "../../common/format.js";
import {
  type AuditReport,
  type Cause,
  type Comparison,
  type Detail,
  type Difference,
  type DifferingInput,
  type Leak,
  type Parting,
  passed,
  type StepAudit,
} from "../../project/audit.js";

const CAUSES: Record<Cause, string> = {
  date: "a date or time",
  path: "a path",
  ordering: "an ordering, such as directory order",
  "user name": "the user name or id",
  "host name": "the host name",
  "time zone": "the time zone",
  locale: "the locale",
  umask: "the umask",
  "job count": "the job count",
  random: "random bytes, or nothing that xt recognises",
};

const CHANGES: Record<Difference["change"], string> = {
  contents: "differs",
  "only stored": "is only in the stored output",
  "only rebuilt": "is only in the rebuilt output",
  type: "is another kind of file",
  "executable bit": "differs in its executable bit",
  "link target": "links elsewhere",
};

const LEAKS: Record<Leak["kind"], string> = {
  "store path": "holds the store path",
  "build path": "holds a build path:",
  "sandbox path": "mentions the sandbox's constant build path",
  link: "is a link that leaves the tree, to",
  "host library": "needs the host library",
};

const UNSANDBOXED =
  "These builds had no sandbox, so each ran at a path of its own. An output that records that path, as a compiler " +
  "does, cannot be bit-identical. Install bubblewrap and allow user namespaces for an audit that can pass.";

const [MAX_DETAILS, MAX_NOTES] = [4, 3];

export function verdictOf(step: StepAudit): string {
  const fatal = step.leaks.filter((leak) => leak.fatal).length;
  const verdicts = {
    identical: "identical",
    different: `differs in ${count(step.differences.length, "file")}`,
    failed: "did not build again",
    damaged: "its stored output is damaged. Run `xt verify --repair`",
  };
  return `${verdicts[step.status]}${fatal > 0 ? `, with ${count(fatal, "leak")}` : ""}${step.resumed ? " (resumed)" : ""}`;
}

export function describeDifference({ path, change, causes }: Difference): string {
  const why = causes.length > 0 ? `. Likely cause: ${causes.map((cause) => CAUSES[cause]).join("; ")}` : "";
  return `${oneLine(path)} ${CHANGES[change]}${why}.`;
}

export function describeDetail({ within, stored, rebuilt }: Detail): string {
  const place = within.length > 0 ? `${oneLine(within.join(", "))}: ` : "";
  return `${place}${JSON.stringify(stored)} became ${JSON.stringify(rebuilt)}`;
}

export function describeLeak({ kind, path, detail }: Leak): string {
  return `${oneLine(path)} ${LEAKS[kind]} ${oneLine(detail)}`;
}

/** Quotes text that has control characters, so that a file name with a line break cannot fake a line of the report. */
function oneLine(text: string): string {
  return /\p{Cc}/u.test(text) ? JSON.stringify(text) : text;
}

/** The logs and kept files that help to investigate a failed audit. */
export function describeEvidence({ kept, failure }: StepAudit): string[] {
  return [
    failure?.reason,
    ...(failure?.excerpt ?? []).map((line) => `| ${line}`),
    failure?.logPath && `Log: ${failure.logPath}`,
    failure?.buildDirectory && `Build directory, kept: ${failure.buildDirectory}`,
    kept && `Stored:  ${kept.stored}`,
    kept && `Rebuilt: ${kept.rebuilt}`,
    kept?.diffoscope && `diffoscope: ${kept.diffoscope}`,
  ].filter((line) => line !== undefined);
}

export function summarizeAudit({ ok, steps, varied, notVaried, jobs, isolation }: AuditReport): string[] {
  const failed = steps.filter((step) => !passed(step)).map(({ name }) => name);
  return [
    `Varied: ${varied.map((what) => (what === "job count" ? `job count (-j ${jobs})` : what)).join(", ")}.`,
    ...notVaried.map((what) => `Could not vary ${what}.`),
    ...(isolation === "none" && !ok ? [UNSANDBOXED] : []),
    ok
      ? `The audit passed: ${count(steps.length, "step")} came out bit for bit the same.`
      : `The audit failed in ${failed.length} of ${count(steps.length, "step")}: ${failed.join(", ")}.`,
  ];
}

export function describeAudit(report: AuditReport): string {
  const findings = report.steps.filter((step) => !passed(step) || step.leaks.length > 0).flatMap(describeStep);
  return [...findings, ...summarizeAudit(report)].join("\n");
}

function describeStep(step: StepAudit): string[] {
  const notes = step.leaks.filter(({ fatal }) => !fatal).map((leak) => `note: ${describeLeak(leak)}`);
  const body = [
    ...step.differences.flatMap((difference) => [
      describeDifference(difference),
      ...firstFew(difference.details.map(describeDetail), MAX_DETAILS).map((line) => `  ${line}`),
    ]),
    ...step.leaks.filter(({ fatal }) => fatal).map(describeLeak),
    ...firstFew(notes, MAX_NOTES),
    ...describeEvidence(step),
  ];
  return [`${step.label}: ${verdictOf(step)}`, ...body.map((line) => `  ${line}`), ""];
}

function firstFew(lines: string[], most: number): string[] {
  return lines.length <= most + 1
    ? lines
    : [...lines.slice(0, most), `and ${lines.length - most} more, in --json and --html`];
}

export function describeComparison({ name, identical, ours, theirs, partings }: Comparison, file: string): string {
  if (identical) return `${name}: identical to ${file} (${ours})`;
  const lines = partings.flatMap((parting, index) => [
    `${index === 0 ? "The builds first part at" : "They also part at"} ${oneLine(parting.step)}${parting.usedBy.length > 0 ? `, an input of ${parting.usedBy.join(", ")}` : ""}.`,
    ...describeParting(parting).map((line) => `  ${line}`),
  ]);
  if (partings.length === 0)
    lines.push("The file contradicts itself: its subject is not the output of the steps that it lists.");
  return [
    `${name}: differs from ${file}`,
    ...[`ours:   ${ours}`, `theirs: ${oneLine(theirs)}`, ...lines].map((line) => `  ${line}`),
  ].join("\n");
}

function describeParting({ inputs }: Parting): string[] {
  if (inputs.length > 0) return inputs.map(describeInput);
  return ["Its inputs are the same, so the step itself is not reproducible. `xt audit --only STEP` may show why."];
}

function describeInput({ fact, ours, theirs }: DifferingInput): string {
  const what = fact.replace(/^tool /, "host tool ").replace(/^(archive|files|commit)$/, "source $1");
  const shown = (value: string | undefined) => oneLine(value?.slice(0, 16) ?? "none");
  return `${oneLine(what)}: ours ${shown(ours)}, theirs ${shown(theirs)}`;
}
