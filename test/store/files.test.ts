import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { streamToFile } from "../../store/files.js";
import { temporaryDirectory } from "../support/project.js";

test("a stream's file is there at once, so that it cannot appear after a failed write is cleaned up", () => {
  const path = join(temporaryDirectory(), "file");
  const stream = streamToFile(path);
  expect(existsSync(path)).toBe(true);
  stream.destroy();
});
