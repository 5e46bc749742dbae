import * as z from "zod/mini";

/**
 * What one option of a config may be. A table of these gives both the config's type and the check of it. The schema is
 * opaque, so that the published types do not depend on the library that checks.
 */
export interface Option<Value> {
  readonly schema: unknown;
  /** Never set. It carries the type. */
  readonly value?: Value;
}

export type OptionTable = Readonly<Record<string, Option<unknown>>>;

/** The object that a table describes. Any option may be left out. */
export type OptionValues<Table extends OptionTable> = {
  -readonly [Name in keyof Table]?: Table[Name]["value"] | undefined;
};

export function schemaOf<Value>({ schema }: Option<Value>): z.ZodMiniType<Value> {
  return schema as z.ZodMiniType<Value>;
}

export function option<Value>(schema: z.ZodMiniType<Value>): Option<Value> {
  return { schema };
}

export const trueOrFalse = option(z.boolean());
export const anyText = option(z.string());
export const anyPath = matching(/^[^\0\n]+$/, "Give a path.");

export function matching(pattern: RegExp, remedy: string): Option<string> {
  return option(z.string().check(z.regex(pattern, remedy)));
}

export function oneOf<const Value extends string>(values: readonly Value[]): Option<Value> {
  return { schema: z.enum(values) };
}

export function listOf<Value>(item: Option<Value>): Option<readonly Value[]> {
  return option(z.array(schemaOf(item)));
}

/** An object with these options and no others. Those in `required` must be there. */
export function objectOf<Table extends OptionTable, Required extends object = object>(
  table: Table,
  required?: { [Name in keyof Required]: Option<Required[Name]> },
): Option<OptionValues<Table> & Required> {
  const shape = [
    ...Object.entries<Option<unknown>>(required ?? {}).map(([name, one]) => [name, schemaOf(one)]),
    ...Object.entries(table).map(([name, one]) => [name, z.optional(schemaOf(one))]),
  ];
  return { schema: z.strictObject(Object.fromEntries(shape)) };
}
