import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";

/** Figures by row, saved as each comes in, so that a run that was stopped goes on where it was. */
export class Results {
  /** Rows whose names hold `again` are measured once more. */
  constructor(path, again) {
    this.path = path;
    this.again = again;
    this.rows = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  }

  needs(row) {
    return !(row in this.rows) || (this.again !== undefined && row.includes(this.again));
  }

  /** Measures a row and saves it, whether or not it was known. */
  async take(row, measure) {
    process.stderr.write(`measuring ${row}\n`);
    this.rows[row] = { ...(await measure()), takenAt: new Date().toISOString() };
    writeFileSync(`${this.path}.new`, `${JSON.stringify(this.rows, null, 2)}\n`);
    renameSync(`${this.path}.new`, this.path);
  }
}
