// The entry point of `xt`. It runs the bundled command with the V8 code cache that scripts/bundle.js saved. Another
// version of Node rejects the cache and compiles the source as usual.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

const filename = `${__dirname}/chunks/command.js`;
const compiled = `${filename}.v8`;
const cachedData = existsSync(compiled) ? readFileSync(compiled) : undefined;

export const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });

const url = pathToFileURL(filename).href;
script.runInThisContext()(createRequire(filename), url, (chunk: string) => import(new URL(chunk, url).href));
