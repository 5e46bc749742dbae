// Gets a new machine ready: node scripts/setup.js [PACKAGE_LIST…]
// It runs before any dependency is installed, so it uses Node alone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(program, ...args) {
  console.error(`$ ${[program, ...args].join(" ")}`);
  return (
    spawnSync(program, args, { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } })
      .status === 0
  );
}

function stop(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function installDependencies() {
  const installedAt = statSync("node_modules/.package-lock.json", { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (installedAt >= statSync("package-lock.json").mtimeMs) return;
  if (!run("npm", "ci", "--include=dev", "--ignore-scripts"))
    stop("npm could not install the dependencies. See its message above.");
}

/** Each line of a list is a Debian package, perhaps with `:ARCHITECTURE`, then a file that it brings. */
function installTestPackages(lists) {
  const rows = lists.flatMap((list) => readFileSync(list, "utf8").split("\n")).filter((line) => /^\w/.test(line));
  const missing = rows.map((row) => row.split(/\s+/)).flatMap(([name, file]) => (existsSync(file) ? [] : [name]));
  if (missing.length === 0) return;
  if (!existsSync("/usr/bin/apt-get"))
    stop(`The tests need what Debian calls ${missing.join(", ")}. Install those first.`);
  console.error(`Installing ${missing.join(", ")} for the tests.`);
  const asRoot = process.getuid() === 0 ? run : (...words) => run("sudo", ...words);
  for (const architecture of new Set(missing.flatMap((name) => name.split(":").slice(1))))
    asRoot("dpkg", "--add-architecture", architecture);
  asRoot("apt-get", "update");
  if (!asRoot("apt-get", "install", "--yes", "--no-install-recommends", ...missing))
    stop("apt-get failed. See its message above.");
}

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) stop(`xt needs Node 20.19 or later, and this is ${process.version}.`);
installDependencies();
installTestPackages(process.argv.slice(2));
