import * as z from "zod/mini";
import { Damage } from "./damage.js";

const PATHS_FILE = "info/paths.json";
const LINK_FILE = "info/link.json";

/** The files in which a package describes itself. */
export const MANIFEST_FILES = [PATHS_FILE, LINK_FILE];

const listedSchema = z.object({
  _path: z.string(),
  path_type: z.enum(["hardlink", "softlink", "directory"]),
  sha256: z.nullish(z.string()),
  prefix_placeholder: z.nullish(z.string().check(z.minLength(1))),
  file_mode: z.nullish(z.enum(["text", "binary"])),
});
const pathsSchema = z.object({ paths: z.array(listedSchema) });
const linkSchema = z.object({
  noarch: z.optional(z.object({ type: z.string(), entry_points: z.optional(z.array(z.string())) })),
});

export type ListedPath = z.infer<typeof listedSchema>;

export interface Manifest {
  paths: Map<string, ListedPath>;
  /** Whether it holds Python modules for any interpreter, which the installer has to place. */
  isPython: boolean;
  /** Programs for the installer to write, each as "NAME = MODULE:FUNCTION". */
  entryPoints: string[];
}

export function readManifest(files: ReadonlyMap<string, Buffer>): Manifest {
  const { paths } = parse(files, PATHS_FILE, pathsSchema);
  const noarch = files.has(LINK_FILE) ? parse(files, LINK_FILE, linkSchema).noarch : undefined;
  return {
    paths: new Map(paths.map((listed) => [listed._path, listed])),
    isPython: noarch?.type === "python",
    entryPoints: noarch?.entry_points ?? [],
  };
}

function parse<T>(files: ReadonlyMap<string, Buffer>, name: string, schema: z.ZodMiniType<T>): T {
  const bytes = files.get(name);
  if (bytes === undefined) throw new Damage(`it holds no ${name}`);
  try {
    return schema.parse(JSON.parse(bytes.toString()));
  } catch {
    throw new Damage(`its ${name} is not valid`);
  }
}

/** The program that an entry point stands for. */
export function entryPointScript(entryPoint: string, interpreter: string): { name: string; text: string } {
  const [, name, module, callable] = /^\s*(\w[\w.+-]*)\s*=\s*([\w.]+)\s*:\s*([\w.]+)\s*$/.exec(entryPoint) ?? [];
  if (!name || !module || !callable) throw new Damage(`its entry point ${JSON.stringify(entryPoint)} is not valid`);
  const [imported] = callable.split(".");
  return { name, text: `#!${interpreter}\nimport sys\nfrom ${module} import ${imported}\nsys.exit(${callable}())\n` };
}
