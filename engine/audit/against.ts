import type { AttestedStep, Statement } from "./provenance.js";

/** A fact in a step's key that differs between two builds. A side that lacks the fact is undefined. */
export interface DifferingInput {
  fact: string;
  ours?: string;
  theirs?: string;
}

export interface Parting {
  step: string;
  ours: string;
  theirs: string;
  /** Empty if the step gave different outputs from the same inputs. */
  inputs: DifferingInput[];
  /** The steps that read its output. */
  usedBy: string[];
}

export interface Comparison {
  name: string;
  identical: boolean;
  ours: string;
  theirs: string;
  /** The steps that introduce a difference which reaches the result, in build order. */
  partings: Parting[];
}

type Subject = Statement["subject"][number];

/** Compares two builds of one result. Steps are paired by their place in the graph, since names can repeat. */
export function compareBuilds(
  ours: Statement,
  ourSubject: Subject,
  theirs: Statement,
  theirSubject: Subject,
): Comparison {
  const [ourSteps, theirSteps] = [stepsOf(ours), stepsOf(theirs)];
  const differing = new Map<AttestedStep, AttestedStep>();
  const pair = (ourId: string | undefined, theirId: string | undefined) => {
    const [a, b] = [ourSteps.get(ourId), theirSteps.get(theirId)];
    const differs = a !== undefined && b !== undefined && a.digest.sha256 !== b.digest.sha256;
    if (differs && !differing.has(a)) differing.set(a, b);
    return differs;
  };
  pair(ourSubject.annotations.step, theirSubject.annotations.step);
  const origins = new Map<AttestedStep, AttestedStep>();
  for (const [a, b] of differing) {
    const inherited = Object.entries(a.annotations.inputs).filter(([mount, id]) =>
      pair(id, b.annotations.inputs[mount]),
    );
    if (inherited.length === 0) origins.set(a, b);
  }
  const partings = [...ourSteps.values()].flatMap((a): Parting[] => {
    const b = origins.get(a);
    if (!b) return [];
    const users = [...differing.keys()].filter(({ annotations }) =>
      Object.values(annotations.inputs).includes(a.annotations.id),
    );
    const inputs = differingFacts(a.annotations.facts, b.annotations.facts);
    return [
      { step: a.name, ours: a.digest.sha256, theirs: b.digest.sha256, inputs, usedBy: users.map(({ name }) => name) },
    ];
  });
  const [our, their] = [ourSubject.digest.sha256, theirSubject.digest.sha256];
  return { name: ourSubject.name, identical: our === their, ours: our, theirs: their, partings };
}

function stepsOf({ predicate }: Statement): Map<string | undefined, AttestedStep> {
  return new Map(predicate.runDetails.byproducts.map((step) => [step.annotations.id, step]));
}

function differingFacts(ourFacts: Record<string, string>, theirFacts: Record<string, string>): DifferingInput[] {
  const [a, b] = [new Map(Object.entries(ourFacts)), new Map(Object.entries(theirFacts))];
  return [...new Set([...a.keys(), ...b.keys()])].flatMap((fact) => {
    const [ours, theirs] = [a.get(fact), b.get(fact)];
    return ours === theirs
      ? []
      : [{ fact, ...(ours !== undefined && { ours }), ...(theirs !== undefined && { theirs }) }];
  });
}
