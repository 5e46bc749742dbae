import { printable } from "../../common/format.js";
import { type AuditReport, passed, type StepAudit } from "../../project/audit.js";
import {
  describeDetail,
  describeDifference,
  describeEvidence,
  describeLeak,
  summarizeAudit,
  verdictOf,
} from "./audit-text.js";

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
details { border-left: 4px solid #2a8a4a; margin: .4rem 0; padding: .1rem .8rem }
details.failed { border-color: #d23a3a }
summary { cursor: pointer }
li { overflow-wrap: anywhere }
li li, pre { font: 13px/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere }`;

/** One page that needs no other file and runs no script. */
export function auditPage(report: AuditReport): string {
  const title = `xt audit: ${report.ok ? "passed" : "failed"}`;
  const failedFirst = report.steps.toSorted((a, b) => Number(passed(a)) - Number(passed(b)));
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
<h1>${title}</h1>
${summarizeAudit(report)
  .map((line) => `<p>${asText(line)}</p>`)
  .join("\n")}
${failedFirst.map(section).join("\n")}
</html>
`;
}

function section(step: StepAudit): string {
  const findings = [
    ...step.differences.map(
      (difference) =>
        asText(describeDifference(difference)) +
        list(difference.details.map((detail) => asText(describeDetail(detail)))),
    ),
    ...step.leaks.map((leak) => asText(`${leak.fatal ? "" : "note: "}${describeLeak(leak)}`)),
  ];
  const facts = [
    `stored digest:  ${step.stored}`,
    `rebuilt digest: ${step.rebuilt ?? "none"}`,
    ...describeEvidence(step),
  ];
  return `<details${passed(step) ? "" : ' class="failed" open'}>
<summary><b>${asText(step.label)}</b>: ${asText(verdictOf(step))}</summary>
${list(findings)}<pre>${asText(facts.join("\n"))}</pre>
</details>`;
}

function list(items: string[]): string {
  return items.length === 0 ? "" : `<ul>\n${items.map((item) => `<li>${item}</li>\n`).join("")}</ul>\n`;
}

function asText(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
