// Runs libstdc++'s own harness on an installed native toolchain, by laying out the build directory that it expects.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeFiles } from "../../support/real-toolchain.js";

// The tests of std::stacktrace expect line numbers.
const FLAGS = ["-g", "-O2", "-fmessage-length=0", "-fno-show-column"];

/** Most of a test's time would go on reading headers. Gives the directory to search for them. */
export function precompileHeaders(compiler, directory) {
  writeFiles(directory, {
    "all.h": "#include <bits/stdc++.h>\n",
    // GCC reads this for a second #include, which some of the suite's headers have.
    "headers/bits/stdc++.h": "#pragma GCC system_header\n#include_next <bits/stdc++.h>\n",
  });
  const variants = join(directory, "headers/bits/stdc++.h.gch");
  mkdirSync(variants, { recursive: true });
  for (const standard of ["gnu++17", "gnu++20", "gnu++23"])
    execFileSync(compiler, [...FLAGS, `-std=${standard}`, "all.h", "-o", join(variants, standard)], { cwd: directory });
  return join(directory, "headers");
}

/** Every test that `make check` runs, by its path in the suite. */
export function listTests(library, directory) {
  execFileSync("sh", [join(library, "scripts/create_testsuite_files"), join(library, "testsuite"), directory], {
    env: { ...process.env, LC_ALL: "C" },
  });
  return readFileSync(join(directory, "testsuite_files"), "utf8").trim().split("\n");
}

/** <cxxabi.h> must compile as C too, whose compiler does not search where the C++ headers are. */
function cxxIncludeFlags(compiler, tuple) {
  const used = execFileSync(compiler, ["-xc++", "-M", "-"], { input: "#include <cxxabi.h>\n", encoding: "utf8" });
  const [, directory] = /(\S+)\/cxxabi\.h/.exec(used);
  return `-I${directory} -I${join(directory, tuple)}`;
}

/** Gives the rows of the summary, such as "FAIL: 21_strings/a.cc execution test". `library` is the source's libstdc++-v3. */
export async function runTests({ toolchain, tuple, library, headers, directory }, tests, harnesses) {
  const tool = (name) => join(toolchain, "bin", `${tuple}-${name}`);
  const libraries = dirname(execFileSync(tool("g++"), ["-print-file-name=libstdc++.so"], { encoding: "utf8" }));
  const build = join(directory, "libstdc++-v3");
  const triplet = tuple.replace("-linux", "-pc-linux");
  writeFiles(build, {
    "scripts/extract_symvers": readFileSync(join(library, "scripts/extract_symvers.in"), "utf8"),
    "scripts/testsuite_flags": `case $1 in
  --build-cxx) echo ${tool("g++")} ;;
  --build-cc) echo ${tool("gcc")} ${cxxIncludeFlags(tool("g++"), tuple)} ;;
  --cxxflags) echo ${FLAGS.join(" ")} ;;
  --cxxpchflags) echo -include bits/stdc++.h ;;
  --cxxldflags) echo -Wl,-rpath,${libraries} ;;
  --build-includes) echo -I${headers} -I${library}/testsuite/util ;;
esac\n`,
    "testsuite/testsuite_files": `${tests.join("\n")}\n`,
    "testsuite/site.exp": `set board_info(unix,multitop) ${directory}
set tmpdir ${build}/testsuite
set libiconv ""
set baseline_dir ${library}/config/abi/post/${tuple}
set baseline_subdir_switch --print-multi-directory
${["build", "host", "target"].map((role) => `set ${role}_triplet ${triplet}`).join("\n")}\n`,
  });
  chmodSync(join(build, "scripts/extract_symvers"), 0o755);
  mkdirSync(join(build, "src"));
  symlinkSync(libraries, join(build, "src/.libs"));
  const cwd = join(build, "testsuite");
  const args = ["--tool=libstdc++", `--srcdir=${library}/testsuite`, ...harnesses];
  const env = { ...process.env, AR: tool("ar"), RANLIB: tool("ranlib") };
  await once(spawn("runtest", args, { cwd, env, stdio: "ignore" }), "exit");
  const summary = readFileSync(join(cwd, "libstdc++.sum"), "latin1");
  if (!summary.includes("# of expected passes")) throw new Error(`runtest did not finish. Its log is in ${cwd}.`);
  return summary.split("\n").filter((line) => /^[A-Z]+: /.test(line));
}
