import { closeSync, openSync, readSync, statSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { formatBytes } from "../../../common/format.js";
import { chop, type Line, type Style, span } from "./text.js";

/** How much of the end of a log is shown. */
const MAX_BYTES = 8_000_000;
const TAB_WIDTH = 8;

/** A log as rows of a screen. It reads only what was added since the last look. */
export class LogFile {
  private path: string | undefined;
  private width = 0;
  private start = 0;
  private end = 0;
  private decoder = new StringDecoder();
  private unfinishedLine = "";
  private unfinishedRows = 0;
  private rows: Line[] = [];

  read(path: string | undefined, width: number): readonly Line[] {
    const size = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false })?.size;
    if (path === undefined || size === undefined) return [[span("This step has no log yet.", "dim")]];
    if (path !== this.path || width !== this.width || size < this.end || size - this.start > 2 * MAX_BYTES)
      this.restart(path, width, size);
    if (size > this.end) this.append(this.readTo(path, size));
    return this.rows.length > 0 ? this.rows : [[span("The log is empty.", "dim")]];
  }

  private restart(path: string, width: number, size: number): void {
    this.path = path;
    this.width = width;
    this.start = Math.max(0, size - MAX_BYTES);
    this.end = this.start;
    this.decoder = new StringDecoder();
    this.unfinishedLine = "";
    this.unfinishedRows = 0;
    const note = `The first ${formatBytes(this.start)} are left out. \`xt log\` prints them.`;
    this.rows = this.start > 0 ? [[span(note, "yellow")]] : [];
  }

  private readTo(path: string, size: number): string {
    const buffer = Buffer.alloc(size - this.end);
    const fd = openSync(path, "r");
    try {
      const bytes = readSync(fd, buffer, 0, buffer.length, this.end);
      this.end += bytes;
      return this.decoder.write(buffer.subarray(0, bytes));
    } finally {
      closeSync(fd);
    }
  }

  private append(text: string): void {
    const lines = (this.unfinishedLine + text).split("\n");
    this.rows.length -= this.unfinishedRows;
    this.unfinishedLine = lines.pop() ?? "";
    for (const line of lines) this.add(line);
    this.unfinishedRows = this.unfinishedLine === "" ? 0 : this.add(this.unfinishedLine);
  }

  /** Returns the number of rows that the line took. */
  private add(raw: string): number {
    const line = raw.trimEnd();
    const shown = line.slice(line.lastIndexOf("\r") + 1).replaceAll("\t", " ".repeat(TAB_WIDTH));
    const styles: Style[] = /\berror:|\*\*\* /i.test(shown) ? ["red"] : shown.startsWith("@phase ") ? ["cyan"] : [];
    const pieces = chop(span(shown).text, this.width);
    for (const text of pieces) this.rows.push([{ text, styles }]);
    return pieces.length;
  }
}
