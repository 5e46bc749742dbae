import { expect, test } from "vitest";
import { estimate, simulate } from "../../scripts/simulate-farm.js";

test("simulated time runs from the sum of all steps on one worker down to the longest path", () => {
  const steps = [
    { id: "source", inputs: [], seconds: 1 },
    ...["a", "b", "c"].map((id) => ({ id, inputs: ["source"], seconds: 10 })),
    { id: "merge", inputs: ["a", "b", "c"], seconds: 2 },
  ];
  expect([1, 2, 64].map((workers) => simulate(steps, workers))).toEqual([33, 23, 13]);
});

test("a step that was never measured takes its time from the most alike that was", () => {
  const records = [
    { name: "libc", target: "aarch64-linux-musl", seconds: 30 },
    { name: "libc", target: "i686-linux-gnu", seconds: 600 },
  ];
  expect(estimate({ name: "libc", target: "mips-linux-musl" }, records).seconds).toBe(30);
  expect(estimate({ name: "libc", target: "s390x-linux-gnu" }, records).seconds).toBe(600);
});
