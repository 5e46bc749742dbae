import { quote, quoteForFish } from "../../common/shell.js";
import type { Outline, Values } from "./outline.js";

// Each script reads the words before the cursor to find the command, any flag that is waiting for a value, and the
// number of operands so far. From these it builds a key such as "xt realize -j" or "xt realize 0", and looks it up.

const LIST_NAMES = "completions --names";

/** The keys of the commands that have a parent, and of the flags that take a value. */
function keysOf(outlines: readonly Outline[]): { commands: string[]; valued: string[] } {
  return {
    commands: outlines.slice(1).map(({ path }) => path),
    valued: outlines.flatMap(({ path, flags }) =>
      flags.flatMap(({ spellings, values }) => (values ? spellings.map((flag) => `${path} ${flag}`) : [])),
    ),
  };
}

interface Offer {
  /** Patterns for keys, in which only a final `*` is special. */
  keys: string[];
  values: Values | { word: string; summary: string }[];
}

/** What to offer for each key. The first that matches counts. Keys with the same offer share one entry. */
function offersOf(outlines: readonly Outline[]): Offer[] {
  const forValues = new Map<string, Offer>();
  for (const { path, flags } of outlines) {
    for (const { spellings, values } of flags) {
      if (!values) continue;
      const keys = [...(forValues.get(String(values))?.keys ?? []), ...spellings.map((flag) => `${path} ${flag}`)];
      forValues.set(String(values), { keys, values });
    }
  }
  // Subcommands come first, since their keys also fit a parent's `*`.
  const forWords = outlines.toReversed().flatMap(({ path, flags, subcommands, operands }): Offer[] => [
    {
      keys: [`${path} -`],
      values: flags.flatMap(({ spellings, summary }) => spellings.map((word) => ({ word, summary }))),
    },
    ...(subcommands.length > 0
      ? [{ keys: [`${path} 0`], values: subcommands.map(({ name, summary }) => ({ word: name, summary })) }]
      : []),
    ...operands.map(({ place, values }) => ({ keys: [`${path} ${place}`], values })),
  ]);
  return [...forValues.values(), ...forWords];
}

function described(values: Exclude<Offer["values"], string>): { word: string; summary?: string }[] {
  return values.map((value) => (typeof value === "string" ? { word: value } : value));
}

function posixPattern(keys: readonly string[]): string {
  return keys.map((key) => (key.endsWith("*") ? `${quote(key.slice(0, -1))}*` : quote(key))).join("|");
}

/** For bash and zsh: sets `key` from the array `before` and the word `current`. */
function posixKey(outlines: readonly Outline[]): string {
  const { commands, valued } = keysOf(outlines);
  return `  local at=xt place=0 flag= word key
  local -a project=()
  for word in "\${before[@]}"; do
    if [[ -n $flag ]]; then
      [[ $word == '=' ]] && continue
      case $flag in -c|--config|--sample) project+=("$flag" "$word") ;; esac
      flag=
      continue
    fi
    case "$at $word" in
      ${posixPattern(commands)}) at="$at $word" ;;
      ${posixPattern(valued)}) flag=$word ;;
      "$at -"*) ;;
      *) place=$((place + 1)) ;;
    esac
  done
  if [[ -n $flag ]]; then key="$at $flag"; elif [[ $current == -* ]]; then key="$at -"; else key="$at $place"; fi`;
}

function bash(outlines: readonly Outline[]): string {
  const action = ({ values }: Offer) => {
    if (values === "files") return "compopt -o default 2>/dev/null";
    if (values === "names") return `offered=$("$1" "\${project[@]}" ${LIST_NAMES} 2>/dev/null)`;
    const words = described(values).map(({ word }) => word);
    return `offered=${quote(words.join(" "))}`;
  };
  const cases = offersOf(outlines).map((offer) => `    ${posixPattern(offer.keys)}) ${action(offer)} ;;`);
  return `# Completions for xt in bash. Made by \`xt completions bash\`.
_xt() {
  local current=\${COMP_WORDS[COMP_CWORD]} offered=
  local -a before=("\${COMP_WORDS[@]:1:COMP_CWORD-1}")
  [[ $current == '=' ]] && current=
${posixKey(outlines)}
  case $key in
${cases.join("\n")}
  esac
  COMPREPLY=()
  for word in $offered; do [[ $word == "$current"* ]] && COMPREPLY+=("$word"); done
  return 0
}
complete -F _xt xt`;
}

function zsh(outlines: readonly Outline[]): string {
  const action = ({ values }: Offer) => {
    if (values === "files") return "_files; return";
    if (values === "names") return `offered=($("$words[1]" $project ${LIST_NAMES} 2>/dev/null))`;
    const items = described(values).map(({ word, summary }) => quote(summary ? `${word}:${summary}` : word));
    return `offered=(${items.join(" ")})`;
  };
  const cases = offersOf(outlines).map((offer) => `    ${posixPattern(offer.keys)}) ${action(offer)} ;;`);
  return `#compdef xt
# Completions for xt in zsh. Made by \`xt completions zsh\`.
_xt() {
  local current=$PREFIX
  local -a offered before=("\${(@Q)words[2,CURRENT-1]}")
  if [[ $current == --*=* ]]; then before+=("\${current%%=*}"); compset -P 1 '*='; fi
${posixKey(outlines)}
  case $key in
${cases.join("\n")}
  esac
  _describe xt offered
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then _xt "$@"; else compdef _xt xt; fi`;
}

function fish(outlines: readonly Outline[]): string {
  const { commands, valued } = keysOf(outlines);
  const list = (texts: readonly string[]) => texts.map(quoteForFish).join(" ");
  const action = ({ values }: Offer) => {
    if (values === "files") return "set offered (__fish_complete_path $current)";
    if (values === "names") return `set offered ($program $project ${LIST_NAMES} 2>/dev/null)`;
    const items = described(values).map(({ word, summary }) => [word, summary].filter((part) => part !== undefined));
    return `set offered ${items.map((parts) => parts.map(quoteForFish).join("\\t")).join(" ")}`;
  };
  const cases = offersOf(outlines).map((offer) => `        case ${list(offer.keys)}\n            ${action(offer)}`);
  return `# Completions for xt in fish. Made by \`xt completions fish\`.
function __xt_complete
    set -l before (commandline -opc)
    set -l current (commandline -ct)
    set -l program $before[1]
    set -l at xt
    set -l place 0
    set -l flag
    set -l project
    set -l offered
    set -l lead (string match -r -- '^--[^=]*=' $current)
    if set -q lead[1]
        set -a before (string trim -r -c = -- $lead)
        set current (string replace -- $lead '' $current)
    end
    for word in $before[2..]
        if set -q flag[1]
            contains -- $flag -c --config --sample; and set -a project $flag $word
            set flag
        else if contains -- "$at $word" ${list(commands)}
            set at "$at $word"
        else if contains -- "$at $word" ${list(valued)}
            set flag $word
        else if not string match -q -- '-*' $word
            set place (math $place + 1)
        end
    end
    set -l key "$at $place"
    string match -q -- '-*' $current; and set key "$at -"
    set -q flag[1]; and set key "$at $flag"
    switch $key
${cases.join("\n")}
    end
    string join \\n -- "$lead"$offered
end
complete -c xt -f -a '(__xt_complete)'`;
}

export const COMPLETION_SCRIPTS = { bash, zsh, fish };
