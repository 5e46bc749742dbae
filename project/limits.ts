export { MAX_JOBS } from "../engine/model/limits.js";

/** The most steps that may run on workers at once. */
export const MAX_ACTIONS = 4096;
