import { existsSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { XtError } from "../../store/errors.js";
import { run } from "../process.js";
import type { Closure } from "./closure.js";
import { packageMates } from "./packages.js";

const DOCUMENTATION = /^\/usr\/share\/(doc|man|info|locale|lintian|gdb)\//;
const LINKED_FILES = ["crt1.o", "crtbegin.o", "libgcc.a", "libgcc_s.so", "libgcc_s.so.1", "libc.so", "libm.so"];
const RUNTIME_LIBRARIES = ["libc.so.6", "libm.so.6", "libmvec.so.1", "libpthread.so.0", "libdl.so.2"];

/** Adds what a tool reads at run time besides its shared libraries: sub-programs, headers, modules and data. */
export async function addSupportFiles(closure: Closure, tool: string, program: string): Promise<void> {
  const ask = async (...args: string[]) => (await run(program, args, { clean: true })).stdout.trim();
  if (tool === "gcc" || tool === "g++") {
    await addCompilerFiles(closure, program, tool === "g++", ask);
  } else if (tool === "python3") {
    const library = await ask("-I", "-c", "import sysconfig; print(sysconfig.get_path('stdlib'))");
    closure.addTree(library, (path) =>
      /(^|\/)(__pycache__|(site|dist)-packages|test|config-.*|tkinter|idlelib|lib2to3|distutils|ensurepip|venv)$|_(tk|gdbm)/.test(
        path,
      ),
    );
  } else if (["meson", "autoconf", "automake"].includes(tool)) {
    for (const path of (await packageMates(program)) ?? []) if (!DOCUMENTATION.test(path)) closure.add(path);
  } else if (tool === "perl") {
    const directories = await ask("-MConfig", "-e", 'print "$Config{privlib}\\n$Config{archlib}"');
    for (const directory of directories.split("\n")) closure.addTree(directory);
  } else {
    const prefix = dirname(dirname(closure.add(program) ?? program));
    for (const home of ["share", "lib", "libexec"]) closure.addTree(join(prefix, home, tool));
  }
}

async function addCompilerFiles(
  closure: Closure,
  compiler: string,
  cxx: boolean,
  ask: (...args: string[]) => Promise<string>,
): Promise<void> {
  const locate = async (flag: string, names: string[]) =>
    (await Promise.all(names.map((name) => ask(`${flag}=${name}`)))).filter((path) => isAbsolute(path));
  const programs = await locate("-print-prog-name", [
    "cc1",
    "collect2",
    "lto-wrapper",
    "lto1",
    "as",
    "ld",
    ...(cxx ? ["cc1plus"] : []),
  ]);
  const libraries = await locate("-print-file-name", [
    ...LINKED_FILES,
    ...(cxx ? ["libstdc++.a", "libstdc++.so"] : []),
  ]);
  const loaded = await locate("-print-file-name", ["liblto_plugin.so", ...RUNTIME_LIBRARIES]);
  for (const path of [...programs, ...libraries, ...loaded]) closure.add(path);

  // Whole include directories would take in every installed library, so go by the packages that own the basics.
  const headers = ["stdio.h", "stddef.h", "linux/errno.h", ...(cxx ? ["vector"] : [])];
  const directories = await includeDirectories(compiler, cxx);
  const anchors = headers.map((header) => {
    const path = directories.map((directory) => join(directory, header)).find((file) => existsSync(file));
    if (path !== undefined) return path;
    throw new XtError(
      `${compiler} cannot find <${header}>. Install its development files (build-essential on Debian).`,
    );
  });
  const archives = libraries.filter((path) => /^(crt1\.o|libgcc\.a|libstdc\+\+\.a)$/.test(basename(path)));
  for (const anchor of [...anchors, ...archives]) {
    const mates = await packageMates(anchor);
    if (mates === undefined && anchors.includes(anchor))
      for (const directory of directories) closure.addTree(directory);
    if (mates === undefined && archives.includes(anchor))
      closure.addTree(dirname(anchor), (path) => path.includes("/"));
    for (const path of mates ?? []) {
      const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
      if (isFile && !DOCUMENTATION.test(path) && !/\/lib\w*san[._]/.test(path)) closure.add(path);
    }
  }
}

async function includeDirectories(compiler: string, cxx: boolean): Promise<string[]> {
  const { stderr } = await run(compiler, ["-E", "-v", "-x", cxx ? "c++" : "c", "/dev/null"], { clean: true });
  const list = /<\.\.\.> search starts here:\n(.*?)End of search list/s.exec(stderr)?.[1] ?? "";
  return list.split("\n").flatMap((line) => (line.trim() === "" ? [] : [line.trim()]));
}
