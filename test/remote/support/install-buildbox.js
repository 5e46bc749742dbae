// Unpacks BuildBox, a real Remote Execution API server, without installing it. Run by itself, it prints where.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const HOME = fileURLToPath(new URL("../../../node_modules/.cache/buildbox", import.meta.url));
const PROGRAMS = ["buildbox-casd", "buildbox-run-hosttools"];

const output = (program, ...args) => execFileSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 26 });

/** The address of the archive that this machine gets its own release from. */
function debianMirror() {
  const release = output("sh", "-c", '. /etc/os-release && echo "$VERSION_CODENAME"').trim();
  const targets = output("apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)");
  const line = targets.split("\n").find((target) => target.startsWith(`${release} `));
  if (!line) throw new Error(`The tests get BuildBox from Debian's archive, and APT has no source for ${release}.`);
  return line.slice(release.length + 1);
}

/** Only sid has BuildBox. With an empty status file, APT downloads all that it needs, down to the C library. */
function download(state) {
  for (const name of ["lists/partial", "archives/partial", "empty"]) mkdirSync(join(state, name), { recursive: true });
  writeFileSync(join(state, "status"), "");
  writeFileSync(
    join(state, "sources.list"),
    `deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${debianMirror()} sid main\n`,
  );
  const settings = {
    "Dir::Etc::sourcelist": join(state, "sources.list"),
    "Dir::Etc::sourceparts": join(state, "empty"),
    "Dir::State": state,
    "Dir::State::lists": join(state, "lists"),
    "Dir::State::status": join(state, "status"),
    "Dir::Cache": state,
    "Dir::Cache::archives": join(state, "archives"),
    "Acquire::Languages": "none",
    "Acquire::Retries": "3",
  };
  // The machine's hooks act on its own APT state, which this must leave alone.
  writeFileSync(
    join(state, "apt.conf"),
    "#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n",
  );
  const options = Object.entries(settings).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
  const apt = (...args) => output("apt-get", "-qq", "-c", join(state, "apt.conf"), ...options, ...args);
  apt("update");
  apt("install", "--yes", "--download-only", "--no-install-recommends", "buildbox");
  const archives = join(state, "archives");
  return readdirSync(archives).flatMap((name) => (name.endsWith(".deb") ? [join(archives, name)] : []));
}

/** Gives a directory of BuildBox's programs, each wrapped so that it runs on the libraries that came with it. */
export function installBuildbox() {
  if (existsSync(HOME)) return join(HOME, "bin");
  mkdirSync(join(HOME, ".."), { recursive: true });
  const work = mkdtempSync(`${HOME}-`);
  try {
    const [root, bin] = [join(work, "home/root"), join(work, "home/bin")];
    for (const directory of [root, bin]) mkdirSync(directory, { recursive: true });
    for (const archive of download(join(work, "apt"))) output("dpkg-deb", "--extract", archive, root);
    const triplet = readdirSync(join(root, "usr/lib")).find((name) => name.includes("-linux-gnu"));
    const loader = readdirSync(join(root, "usr/lib", triplet)).find((name) => name.startsWith("ld-linux"));
    for (const program of PROGRAMS) {
      const script = [
        "#!/bin/sh",
        'usr="${0%/*}/../root/usr"',
        `exec "$usr/lib/${triplet}/${loader}" --library-path "$usr/lib/${triplet}" "$usr/bin/${program}" "$@"\n`,
      ];
      writeFileSync(join(bin, program), script.join("\n"), { mode: 0o755 });
    }
    try {
      renameSync(join(work, "home"), HOME);
    } catch (error) {
      // Another test file got there first.
      if (!existsSync(HOME)) throw error;
    }
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return join(HOME, "bin");
}

if (basename(process.argv[1] ?? "") === "install-buildbox.js") console.log(installBuildbox());
