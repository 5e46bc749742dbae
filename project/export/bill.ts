import { join } from "node:path";
import { unlessMissing, XtError } from "../../common/errors.js";
import { readText } from "../../common/text.js";
import { findComponent } from "../../recipes/toolchain/components.js";
import { MANIFEST_DIRECTORY } from "../../recipes/toolchain/manifest.js";
import type { ToolchainSpec } from "../../recipes/toolchain/spec.js";
import { type Sha256, sha256, sha256Schema } from "../../store/digest.js";
import type { BuildTool } from "./build-tools.js";
import type { HostNeeds } from "./host-needs.js";

/** One piece of source that went into a result. */
export interface Material {
  name: string;
  version?: string;
  sha256: string;
  patches: { file: string; sha256: string }[];
}

const PATCH = "patch:";

/** What a tree says that it was made from, if it says. A component's patches follow its own row. */
export function readMaterials(tree: string): Material[] | undefined {
  const file = `${MANIFEST_DIRECTORY}/sources.tsv`;
  const rows = unlessMissing(() => readText(join(tree, file)))?.split("\n");
  if (!rows) return undefined;
  const materials: Material[] = [];
  for (const [index, row] of rows.entries()) {
    if (index === 0 || row === "") continue;
    const [name = "", version = "", hash = ""] = row.split("\t");
    const last = materials.at(-1);
    const isPatch = version.startsWith(PATCH);
    if (!sha256Schema.safeParse(hash).success || (isPatch && last?.name !== name)) {
      throw new XtError(`Line ${index + 1} of ${file} is not a component, a version and a SHA-256. Fix its recipe.`);
    }
    if (isPatch) last?.patches.push({ file: version.slice(PATCH.length), sha256: hash });
    else materials.push({ name, version, sha256: hash, patches: [] });
  }
  return materials;
}

export interface BillContents {
  name: string;
  digest: Sha256;
  spec: ToolchainSpec | undefined;
  materials: readonly Material[];
  tools?: readonly BuildTool[];
  needs?: HostNeeds | undefined;
}

/** A CycloneDX 1.5 document. It has no date and no random part, so equal results give equal bytes. */
export function billOfMaterials({ name, digest, spec, materials, tools = [], needs }: BillContents): string {
  const components = materials.map(componentOf);
  const facts = {
    digest,
    ...(spec && { host: spec.host.text, target: spec.target.text }),
    ...(needs && { "needs-glibc": needs.glibc }),
  };
  const document = {
    $schema: "http://cyclonedx.org/schema/bom-1.5.schema.json",
    bomFormat: "CycloneDX",
    specVersion: "1.5",
    serialNumber: `urn:uuid:${uuidOf(JSON.stringify([name, digest, materials, ...tools]))}`,
    version: 1,
    metadata: {
      tools: { components: [{ type: "application", name: "xt" }] },
      component: {
        "bom-ref": "result",
        type: "application",
        name,
        version: digest.slice(0, 12),
        properties: Object.entries(facts).map(([fact, value]) => ({ name: `xt:${fact}`, value })),
      },
    },
    components,
    dependencies: [{ ref: "result", dependsOn: components.map((component) => component["bom-ref"]) }],
    // `components` is for what is shipped, and `metadata.tools` for what wrote the bill.
    ...(tools.length > 0 && { formulation: [{ "bom-ref": "build-root", components: tools.map(toolOf) }] }),
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}

function componentOf({ name, version, sha256, patches }: Material, index: number) {
  const { license, isProgram } = findComponent(name) ?? {};
  return {
    "bom-ref": `${index + 1}-${name}`,
    type: isProgram ? "application" : "library",
    name,
    ...(version && { version, purl: `pkg:generic/${encodeURIComponent(name)}@${encodeURIComponent(version)}` }),
    hashes: [{ alg: "SHA-256", content: sha256 }],
    ...(license && { licenses: [{ expression: license }] }),
    ...(patches.length > 0 && {
      pedigree: { patches: patches.map(({ file }) => ({ type: "unofficial", diff: { url: patchAddress(file) } })) },
      properties: patches.map((patch) => ({ name: "xt:patch", value: `${patch.sha256} ${patch.file}` })),
    }),
  };
}

function toolOf({ name, version, sha256, url, license, source }: BuildTool) {
  return {
    "bom-ref": `build-tool-${name}`,
    type: "application",
    name,
    version,
    scope: "excluded",
    hashes: [{ alg: "SHA-256", content: sha256 }],
    licenses: [{ expression: license }],
    externalReferences: [
      { type: "distribution", url },
      { type: "build-meta", url: source, comment: "Its source, or a recipe that names it" },
    ],
    properties: [{ name: "xt:role", value: "build tool" }],
  };
}

/** Relative to the bill, in an export with sources. */
function patchAddress(file: string): string {
  return `sources/patches/${encodeURIComponent(file)}`;
}

/** Version 8 is the one for UUIDs made in a way of one's own. */
function uuidOf(text: string): string {
  return sha256(text).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-a$4-$5");
}
