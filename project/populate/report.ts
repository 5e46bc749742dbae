import { count } from "../../common/format.js";
import type { Finding } from "./populator.js";

const MAX_USERS_SHOWN = 5;

function reasonFor({ name, user }: Finding): string {
  if (!user) return `${name} is forced`;
  return `${user.path} needs ${user.elf.interpreter === name ? "the loader " : ""}${name}`;
}

/** One line for `-v`. */
export function explain(finding: Finding): string {
  const reason = reasonFor(finding);
  switch (finding.status) {
    case "copied":
      return `${reason}: added ${finding.path} from ${finding.from}`;
    case "linked":
      return `${reason}: linked ${finding.path} to ${finding.from}`;
    case "missing":
      return `${reason}: not found`;
    default:
      return `${reason}: already at ${finding.path}`;
  }
}

/** For libraries that the root holds where no loader looks by itself. */
export function strayWarnings(findings: readonly Finding[]): string[] {
  const strays = new Map(findings.flatMap((finding) => (finding.status === "stray" ? [[finding.path, finding]] : [])));
  return [...strays].map(
    ([path, finding]) => `${reasonFor(finding)}, which is at ${path}. Make sure that the loader is told to look there.`,
  );
}

export function describeMissing(missing: readonly Finding[], sysroot: string): string {
  const names = [...new Set(missing.map(({ name }) => name))];
  const rows = names.map((name) => {
    const users = missing.flatMap((finding) => (finding.name === name && finding.user ? [finding.user.path] : []));
    const more = users.length > MAX_USERS_SHOWN ? ` and ${count(users.length - MAX_USERS_SHOWN, "other")}` : "";
    if (users.length === 0) return `  ${name}, forced with -l or -L (-f goes on without it)`;
    return `  ${name}, needed by ${users.slice(0, MAX_USERS_SHOWN).join(", ")}${more}`;
  });
  return [
    `Not found in the source, nor in the sysroot ${sysroot}:`,
    ...rows,
    "Put each in one of the two, and check that the programs were built for this sysroot's machine and C library.",
  ].join("\n");
}
