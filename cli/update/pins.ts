import { readText } from "../../common/text.js";
import type { Component } from "../../recipes/catalog/components.js";
import type { Product } from "../../recipes/plan.js";
import { shortPath } from "../config/load.js";
import type { Project } from "../project.js";

/** Says where the config fixes a toolchain's component, if it does. */
export function describePin(project: Project, { name, spec }: Product, component: Component): string | undefined {
  const own = spec?.config.versions?.[component];
  const common = project.config.versions?.[component];
  const at = (keys: string[], value?: string) => `${locate(project.configPath, keys, value)}: ${keys.join(".")}`;
  if (spec?.config.sources?.[component]) {
    return `${at(["toolchains", name, "sources", component])} gives ${component} a source of its own.`;
  }
  if (own !== undefined) return `${at(["toolchains", name, "versions", component], own)} pins ${component} to ${own}.`;
  if (spec && common !== undefined) return `${at(["versions", component], common)} pins ${component} to ${common}.`;
  return undefined;
}

/** `FILE:LINE` of an option. A config is a program, so where no line spells the option out, this gives just `FILE`. */
function locate(path: string | undefined, keys: readonly string[], value: string | undefined): string {
  if (path === undefined) return "the config";
  const text = withoutComments(readText(path));
  const last = keys.at(-1);
  const properties = propertiesOf(text).filter((property) => property.keys.at(-1) === last);
  const found =
    properties.find((property) => property.keys.join("\0") === keys.join("\0")) ??
    properties.find(({ end }) => value !== undefined && text.slice(end).trimStart().slice(1).startsWith(value));
  return shortPath(path) + (found ? `:${text.slice(0, found.end).split("\n").length}` : "");
}

const STRING = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`/.source;

function withoutComments(text: string): string {
  const tokens = new RegExp(`(${STRING})|//[^\\n]*|/\\*.*?\\*/`, "gs");
  return text.replace(tokens, (token, string) => string ?? token.replace(/[^\n]/g, " "));
}

/** Every `key:` in some source text, with the keys of the object literals around it. */
function propertiesOf(text: string): { keys: string[]; end: number }[] {
  const properties = [];
  const open: (string | undefined)[] = [];
  let key: string | undefined;
  for (const match of text.matchAll(new RegExp(`(${STRING}|[\\w$]+)(\\s*:)?|[{},]`, "gs"))) {
    const [token, word, colon] = match;
    if (token === "{") open.push(key);
    if (token === "}") open.pop();
    key = colon && word?.replace(/^["']|["']$/g, "");
    if (key === undefined) continue;
    properties.push({ keys: [...open.filter((outer) => outer !== undefined), key], end: match.index + token.length });
  }
  return properties;
}
