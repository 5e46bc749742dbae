import { count } from "../../common/format.js";
import { wrap } from "../../common/wrap.js";
import { type Assignment, showOption } from "./assignment.js";
import { isOnByDefault } from "./leftovers.js";
import { currentName } from "./old-names.js";
import type { Translation } from "./translate.js";

/** A full .config has hundreds of options that need no counterpart, which would bury the rest. */
const MOST_LISTED = 30;

/** The sections that tell what became of each option. */
export function describeTranslation(translation: Translation, isVerbose: boolean): string[] {
  const { carried, lost, aboutTheRun, needless, off, notes } = translation;
  const losses = [...new Set(lost.map(({ reason }) => reason))].map((reason) => {
    const options = lost.filter((loss) => loss.reason === reason).map(({ option }) => showOption(option));
    return `${wrap("  ", options)}\n      ${reason}`;
  });
  const abridged = (options: Assignment[], isNotable: (option: Assignment) => boolean = () => false) => {
    if (isVerbose || options.length <= MOST_LISTED) return names(options);
    const notable = options.filter(isNotable);
    const others = count(options.length - notable.length, notable.length > 0 ? "other option" : "option");
    return [...names(notable), `  ${others}, which --verbose lists`];
  };
  const sections: [heading: string, lines: string[]][] = [
    ["Carried over", isVerbose ? names(carried) : []],
    ["Not carried over", losses],
    ["Not carried over, since they steer only crosstool-NG's own run", names(aboutTheRun)],
    ["Not needed, since Kconfig derives them or xt does so anyway", abridged(needless)],
    ["Off or empty, which leaves xt's own default", abridged(off, ({ name }) => isOnByDefault(currentName(name)))],
    ["Notes", notes.map((note) => `  ${note}`)],
  ];
  return sections.filter(([, lines]) => lines.length > 0).map(([heading, lines]) => `${heading}:\n${lines.join("\n")}`);
}

function names(options: readonly Assignment[]): string[] {
  const words = options.map(({ name }) => name);
  return words.length > 0 ? [wrap("  ", words)] : [];
}
