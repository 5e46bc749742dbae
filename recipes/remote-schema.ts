import * as z from "zod/mini";

const text = z.optional(z.string());
const isCount = (value: number) => Number.isInteger(value) && value >= 1 && value <= 4096;
const count = z.optional(z.number().check(z.refine(isCount, "Give a whole number from 1 to 4096.")));

/** URLs and headers are checked where they are used, by messages that do not quote them: they may hold secrets. */
export const remoteSchema = z.strictObject({
  cache: text,
  exec: text,
  upload: z.optional(z.boolean()),
  instance: text,
  ca: text,
  cert: text,
  key: text,
  headers: z.optional(z.record(z.string(), text)),
  platform: z.optional(z.record(z.string(), z.string())),
  actions: count,
  jobsPerAction: count,
  timeout: z.optional(z.number()),
});
