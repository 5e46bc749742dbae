const MINUTE = 60;
const HOUR = 3600;

/** Servers do not publish their maximum, but it is usually round. Round limits also keep an action's digest stable. */
const ROUND_LIMITS = [
  ...[24, 12, 8, 6, 4, 3, 2, 1].map((hours) => hours * HOUR),
  ...[45, 30, 20, 15, 10, 5, 1].map((minutes) => minutes * MINUTE),
];
const LONGEST = 24 * HOUR;
/** The shortest default time limit of any known server. */
const SHORTEST_DEFAULT = 10 * MINUTE;
/** A worker may be slower, or busier, than the machine that a step's time comes from. */
const MARGIN = 4;

/**
 * Chooses each action's time limit in seconds, and learns the server's maximum. Undefined means the server's default.
 */
export class ActionTimeLimits {
  /** The longest limit that the server accepted after refusing a longer one. Zero if it accepted none. */
  private maximum = Number.POSITIVE_INFINITY;

  first(expectedSeconds: number, timeout: number | undefined): number | undefined {
    if (timeout !== undefined) return this.allowed(Math.min(Math.ceil(timeout), 365 * LONGEST));
    const needed = expectedSeconds * MARGIN;
    if (needed <= SHORTEST_DEFAULT) return undefined;
    return this.allowed(ROUND_LIMITS.findLast((limit) => limit >= Math.max(needed, HOUR)) ?? Math.ceil(needed));
  }

  afterRefusal(refused: number): number | undefined {
    return this.allowed(ROUND_LIMITS.find((limit) => limit < refused) ?? 0);
  }

  /** Records the limit that the server accepted after refusing a longer one. */
  settleOn(accepted: number | undefined): void {
    this.maximum = accepted ?? 0;
  }

  /** For an action that ran out of time: the most that it can ask for, if that is more than it had. */
  afterExpiry(expired: number | undefined): number | undefined {
    const longest = this.allowed(LONGEST) ?? 0;
    return longest > (expired ?? 0) ? longest : undefined;
  }

  private allowed(seconds: number): number | undefined {
    return Math.min(seconds, this.maximum) || undefined;
  }
}
