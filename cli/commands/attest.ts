import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UsageError, XtError } from "../../common/errors.js";
import { type Statement, statementOf } from "../../engine/audit/provenance.js";
import { version } from "../../package.json";
import { publicConfig } from "../../recipes/manifest.js";
import { type BuildOptions, build, requireUploaded } from "../build.js";
import { realPath, requireWritable } from "../destination.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { type Goal, select } from "../selection.js";
import { interruptibly } from "../signals.js";
import { writeAnyFile } from "../stdout.js";
import { printJson, say } from "../views/output.js";
import { openProgress } from "../views/progress.js";

export interface AttestOptions extends ProjectOptions, BuildOptions {
  output?: string;
}

export async function attest(names: string[], options: AttestOptions): Promise<void> {
  const project = await openProject(options);
  const { output } = options;
  const write = output === undefined ? undefined : reportWriter(output, project);
  const statement = await provenanceOf(project, names, options);
  if (!write) return printJson(statement);
  write(`${JSON.stringify(statement, null, 2)}\n`);
  say(`Wrote the provenance of ${statement.subject.map(({ name }) => name).join(", ")} to ${output}.`);
}

/** Refuses a bad place now, rather than after hours of building. Not by a rename, which would replace /dev/stdout. */
export function reportWriter(path: string, { workspace }: Project): (text: string) => void {
  const directory = dirname(resolve(path));
  if (existsSync(`${path}/`)) throw new UsageError(`${path} is a directory. Give the name of a file.`);
  if (!existsSync(path) || statSync(path).isFile())
    requireWritable(dirname(realPath(resolve(path))), workspace.store.root);
  return (text) => {
    mkdirSync(directory, { recursive: true });
    writeAnyFile(path, text);
  };
}

/** Realizes some results, and describes how they were made. */
export async function provenanceOf(project: Project, names: string[], options: BuildOptions): Promise<Statement> {
  const selection = select(project, names);
  const outcome = await interruptibly((signal) =>
    build(project, selection, options, { signal, link: false, openProgress: () => openProgress(project.workspace) }),
  );
  const { records, failed } = outcome;
  requireUploaded(outcome, options);
  if (failed.length > 0) throw new XtError("The build failed, so it has no provenance. Fix it, and run this again.");
  return statementOf({
    results: new Map(selection.goals.map(({ name, step }) => [name, step])),
    records: new Map(
      selection.graph.steps.flatMap((step) => {
        const record = records.get(step);
        return record ? [[step, record] as const] : [];
      }),
    ),
    config: Object.fromEntries(selection.goals.map((goal) => [goal.name, configOf(project, goal)])),
    xtVersion: version,
  });
}

/** A toolchain's entry in the config. A recipe is code, and its steps stand for it. */
function configOf({ config }: Project, { product }: Goal): object {
  if (!product.spec) return { recipe: product.output.name };
  const versions = { ...product.openVersions, ...config.versions, ...product.spec.config.versions };
  return { ...publicConfig(product.spec.config), versions };
}
