import { fit, type Line, restyle, span, spread, textOf } from "./text.js";

/** A page of text that scrolls: a step's details, its log, or the list of keys. */
export class Pager {
  private top = 0;
  private lines: readonly Line[] = [];
  private height = 1;
  private found: number | undefined;

  constructor(
    readonly kind: "details" | "log" | "text",
    private readonly title: string,
    private readonly read: (width: number) => readonly Line[],
    /** Whether it stays at the end while the text grows. */
    private following = kind === "log",
  ) {}

  private get lastTop(): number {
    return Math.max(0, this.lines.length - this.height);
  }

  /** Reads the text again, and lays it out for a screen of this size. */
  measure(width: number, height: number): void {
    this.lines = this.read(width);
    this.height = Math.max(1, height - 1);
    this.top = this.following ? this.lastTop : Math.min(this.top, this.lastTop);
  }

  draw(width: number, height: number): Line[] {
    this.measure(width, height);
    const end = Math.min(this.lines.length, this.top + this.height);
    const position = span(`${this.top + 1}-${end} of ${this.lines.length} `);
    const body = this.lines
      .slice(this.top, end)
      .map((line, index) => (this.top + index === this.found ? restyle(fit(line, width), "inverse", "yellow") : line));
    return [restyle(spread([span(` ${this.title}`)], [position], width), "inverse"), ...body];
  }

  scroll(rows: number): void {
    this.top = Math.max(0, Math.min(this.lastTop, this.top + rows));
    this.following = this.kind === "log" && this.top === this.lastTop;
    this.found = undefined;
  }

  page(direction: number): void {
    this.scroll(direction * Math.max(1, this.height - 1));
  }

  /** Moves to the next row that contains `text`, wrapping around. Returns whether there is one. */
  find(text: string, direction: number): boolean {
    const { length } = this.lines;
    const wanted = text.toLowerCase();
    const from = this.found ?? this.top - direction;
    for (let distance = 1; distance <= length; distance++) {
      const index = (from + direction * distance + length) % length;
      if (
        !textOf(this.lines[index] ?? [])
          .toLowerCase()
          .includes(wanted)
      )
        continue;
      this.top = Math.max(0, Math.min(this.lastTop, index - Math.floor(this.height / 3)));
      this.following = false;
      this.found = index;
      return true;
    }
    return false;
  }
}
