import { createInterface, emitKeypressEvents, type Key } from "node:readline";
import { PassThrough } from "node:stream";
import { isatty } from "node:tty";
import { writeOut } from "../../stdout.js";
import { encode, fit, type Line } from "./text.js";

/** The alternate screen, with no cursor and no wrapping. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";
const ESCAPE_MILLISECONDS = 50;

export interface TerminalListener {
  /** A character, or a name such as "up", "return", "shift-tab" or "ctrl-c". */
  onKey(key: string): void;
  /** The screen has to be painted again. */
  onDamage(): void;
  onHangUp(): void;
}

/**
 * Takes over the screen and the keyboard until `close` or the end of the process. It does not use Ink, which erases the
 * scrollback when it redraws a full screen and lays out every cell again for each key.
 */
export class Terminal {
  private painted: string[] = [];
  private isOpen = false;
  private readonly colour = !process.env.NO_COLOR;

  constructor(private readonly listener: TerminalListener) {
    const { stdin, stdout } = process;
    // The readline interface exists only to set how long the key decoder waits after an Esc.
    emitKeypressEvents(stdin, createInterface({ input: new PassThrough(), escapeCodeTimeout: ESCAPE_MILLISECONDS }));
    stdin.on("keypress", this.onKeypress).on("end", listener.onHangUp).on("error", listener.onHangUp);
    stdout.on("resize", this.repaint);
    process.on("exit", this.leave);
    this.enter();
  }

  get size(): { width: number; height: number } {
    return { width: process.stdout.columns, height: process.stdout.rows };
  }

  /** Sends only the rows that changed. */
  paint(lines: readonly Line[]): void {
    if (!this.isOpen) return;
    const { width, height } = this.size;
    const rows = Array.from({ length: height }, (_, row) => encode(fit(lines[row] ?? [], width), this.colour));
    const changes = rows.map((text, row) => (text === this.painted[row] ? "" : `\x1b[${row + 1};1H${text}`)).join("");
    this.painted = rows;
    if (changes !== "") writeOut(changes);
  }

  close(): void {
    this.leave();
    process.stdin.off("keypress", this.onKeypress).pause();
    process.stdout.off("resize", this.repaint);
    process.off("exit", this.leave);
  }

  private enter(): void {
    process.stdin.setRawMode(true);
    writeOut(ENTER);
    this.isOpen = true;
  }

  private readonly leave = (): void => {
    if (!this.isOpen) return;
    this.isOpen = false;
    writeOut(LEAVE);
    if (isatty(0)) process.stdin.setRawMode(false);
  };

  private readonly repaint = (): void => {
    this.painted = [];
    this.listener.onDamage();
  };

  /** A terminal in raw mode sends no signals, so Ctrl-C and Ctrl-Z are handled here. */
  private readonly onKeypress = (text: string | undefined, { name, ctrl, shift }: Key): void => {
    const isCharacter = text !== undefined && /^\P{Cc}+$/u.test(text);
    const key = isCharacter ? text : `${ctrl ? "ctrl-" : shift ? "shift-" : ""}${name}`;
    if (key === "ctrl-c") process.kill(process.pid, "SIGINT");
    else if (key === "ctrl-z") this.suspend();
    else if (key === "ctrl-l") this.repaint();
    else this.listener.onKey(key);
  };

  private suspend(): void {
    this.leave();
    // Returns when the shell has let the job go on. The terminal may have changed size meanwhile.
    process.kill(0, "SIGTSTP");
    this.enter();
    process.kill(process.pid, "SIGWINCH");
    this.repaint();
  }
}
