/** Far above real use. Past this, a recipe is most likely making itself anew. */
export const MAX_STEPS = 200_000;

/** The jobserver's pipe holds a byte for each job, and must never fill. */
export const MAX_JOBS = 4096;

/** A variable's name and value together. Linux starts no program that has one of more than 128 KiB. */
export const MAX_VARIABLE_BYTES = 131_000;

/** A step's whole `env`. Linux gives a program 2 MiB for its variables and its arguments together. */
export const MAX_ENVIRONMENT_BYTES = 2 ** 20;

/** A script is held in memory several times over, as part of its key and its record. */
export const MAX_SCRIPT_BYTES = 64 * 2 ** 20;
