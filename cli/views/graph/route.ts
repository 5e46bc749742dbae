import type { Step } from "../../../project/steps.js";

/** When this many lanes lead to the same steps, an extra row joins them into one. */
const JOIN_AT = 4;

/** What runs down a lane: an edge from each of `sources` to each of `targets`, which lie further down. */
export interface Flow {
  sources: readonly Step[];
  targets: readonly Step[];
}

export interface Row {
  /** Absent where the row only joins lanes. */
  step: Step | undefined;
  /** The lane of the step's mark, or the lane that the others join. */
  at: number;
  /** The lanes that lead across to `at`. */
  taps: readonly number[];
  /** By lane. */
  above: readonly (Flow | undefined)[];
  below: readonly (Flow | undefined)[];
}

/** The line from a step's mark down to its last user, and the rows in which it needs a lane to itself. */
interface Track {
  first: number;
  last: number;
  lane: number;
}

/** A row, before its tracks have lanes. */
interface Sketch {
  step?: Step;
  at: Track;
  taps: Track[];
  below: Map<Track, Flow>;
}

/** Gives each step a row, in the order given, and runs its edges down to its `users`, which are in that order too. */
export function route(steps: readonly Step[], users: ReadonlyMap<Step, readonly Step[]>): Row[] {
  const sketches: Sketch[] = [];
  const add = (sketch: Sketch) => {
    for (const track of sketch.below.keys()) track.last = Math.max(track.last, sketches.length);
    sketches.push(sketch);
  };
  for (const [index, step] of steps.entries()) {
    const sketch = place(step, users.get(step) ?? [], sketches);
    add(sketch);
    const joined = join(sketch, steps[index + 1]);
    if (joined) add(joined);
  }
  assignLanes([...new Set(sketches.map(({ at }) => at))]);
  let above: Row["above"] = [];
  return sketches.map(({ step, at, taps, below: flows }) => {
    const below: Flow[] = [];
    for (const [{ lane }, flow] of flows) below[lane] = flow;
    const row = { step, at: at.lane, taps: taps.map(({ lane }) => lane), above, below };
    above = below;
    return row;
  });
}

function place(step: Step, users: readonly Step[], before: readonly Sketch[]): Sketch {
  const below = new Map(before.at(-1)?.below);
  const taps: Track[] = [];
  for (const [track, { sources, targets }] of below) {
    if (targets[0] !== step) continue;
    taps.push(track);
    if (targets.length > 1) below.set(track, { sources, targets: targets.slice(1) });
    else below.delete(track);
  }
  // The track also reserves the next row. With one mark directly below another, there would be no room to show whether
  // an edge joins them.
  const at = { first: before.length, last: before.length + 1, lane: 0 };
  if (users.length > 0) below.set(at, { sources: [step], targets: users });
  return { step, at, taps, below };
}

/** Joins lanes that lead to the same steps. Otherwise a step with 300 inputs would need 300 lanes. */
function join({ at: newest, below: above }: Sketch, next: Step | undefined): Sketch | undefined {
  const targets = above.get(newest)?.targets ?? [];
  if (targets[0] === next) return undefined;
  const twins = [...above].filter(
    ([, flow]) => flow.targets.length === targets.length && flow.targets.every((it, index) => it === targets[index]),
  );
  const taps = twins.map(([track]) => track);
  const [at, ...others] = taps;
  if (!at || taps.length < JOIN_AT) return undefined;
  const below = new Map(above).set(at, { sources: twins.flatMap(([, { sources }]) => sources), targets });
  for (const track of others) below.delete(track);
  return { at, taps, below };
}

/** The longest tracks get the leftmost lanes. That keeps the short ones together, with few crossings. */
function assignLanes(tracks: readonly Track[]): void {
  const lanes: Track[][] = [];
  for (const track of tracks.toSorted((a, b) => b.last - b.first - (a.last - a.first))) {
    const free = lanes.findIndex((lane) => lane.every(({ first, last }) => last < track.first || first > track.last));
    track.lane = free < 0 ? lanes.push([]) - 1 : free;
    lanes[track.lane]?.push(track);
  }
}
