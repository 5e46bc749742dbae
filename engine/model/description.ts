/** A symbol, so that it is no option of the value that carries it, and is the same in every copy of xt. */
export const DESCRIBES = Symbol.for("xt-toolchain.describes");

/**
 * A value that stands for a derivation which cannot be made yet, because that needs a project's lock and machine.
 * A script carries it without looking inside. It is replaced before a graph is made.
 */
export interface Description {
  readonly [DESCRIBES]: string;
}

export function isDescription(value: unknown): value is Description {
  return typeof value === "object" && value !== null && DESCRIBES in value;
}
