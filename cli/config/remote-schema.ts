import * as z from "zod/mini";

export const remoteSchema = z.strictObject({});
