export { MAX_JOBS } from "../engine/model/limits.js";

/** Steps on workers at once. */
export const MAX_ACTIONS = 4096;
