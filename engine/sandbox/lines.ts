import { createReadStream } from "node:fs";

/**
 * The lines of a file, in memory that does not grow with their length. A line of more than `maxLength` characters keeps
 * its start and its end, with "…" between them.
 */
export async function* readLines(path: string, maxLength = 65_536): AsyncIterable<string> {
  const half = maxLength >> 1;
  const shorten = (line: string) => (line.length > maxLength ? `${line.slice(0, half)}…${line.slice(1 - half)}` : line);
  let unfinished = "";
  let endedInReturn = false;
  for await (const chunk of createReadStream(path, "utf8") as AsyncIterable<string>) {
    const lines = (endedInReturn ? chunk.replace(/^\n/, "") : chunk).split(/\r\n|\r|\n/);
    endedInReturn = chunk.endsWith("\r");
    lines[0] = unfinished + lines[0];
    unfinished = shorten(lines.pop() ?? "");
    for (const line of lines) yield shorten(line);
  }
  if (unfinished !== "") yield unfinished;
}
