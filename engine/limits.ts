/** Far above real use. Past this, a recipe is most likely making itself anew. */
export const MAX_STEPS = 200_000;

/** The jobserver's pipe holds a byte for each job, and must never fill. */
export const MAX_JOBS = 4096;
