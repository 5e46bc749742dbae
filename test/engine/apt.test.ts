import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDeb822Sources, parseIndexedTarballs, parseSourceList } from "../../engine/sources/apt-formats.js";
import { sha256 } from "../../store/digest.js";
import { configText, project } from "../support/project.js";
import { serveFiles } from "../support/server.js";

const tarballName = (version) => `kernel_${version}.orig.tar.xz`;
const tarball = (version) => `sources of ${version}`;

/** A Debian archive that lists some versions and has the files of only some. */
function archive(listed, present) {
  const stanza = (version) =>
    `Package: kernel\nBinary: kernel\nVersion: ${version}-1\nDirectory: pool\nChecksums-Sha256:\n ${sha256(tarball(version))} ${tarball(version).length} ${tarballName(version)}\n`;
  const index = listed.map(stanza).join("\n");
  return serveFiles({
    "/dists/trixie/Release": `Codename: trixie\nComponents: main\nDate: Thu, 01 Jan 2015 00:00:00 UTC\nSHA256:\n ${sha256(index)} ${index.length} main/source/Sources\n`,
    "/dists/trixie/main/source/Sources": index,
    ...Object.fromEntries(present.map((version) => [`/pool/${tarballName(version)}`, tarball(version)])),
  });
}

test("a series resolves through the machine's own APT mirror to a file that can be had, and stays there", async () => {
  const { url, requests } = await archive(
    ["6.1.9", "6.1.10", "6.1.11", "6.1.12", "6.12.1"],
    ["6.1.9", "6.1.11", "6.12.1"],
  );
  const apt = {
    version: "6.1.10",
    file: tarballName("6.1.10"),
    sha256: sha256(tarball("6.1.10")),
    suite: "trixie",
    package: "kernel",
    series: "6.1",
  };
  const source = JSON.stringify({ kind: "download", name: "kernel", label: "kernel@6.1", apt });
  const onMachine = () => {
    const work = project(
      configText(`{ recipes: { a: derivation({ name: "a", script: sh\`cp \${${source}}/archive $out\` }) } }`),
    );
    work.write(
      "parts/debian.sources",
      `Types: deb\nURIs: ${url}\nSuites: bookworm bookworm-updates\nComponents: main\nTrusted: yes\n`,
    );
    work.write("parts/vendor.list", `deb ${url}/vendor nodistro main\n`);
    work.write("apt.conf", `Dir::Etc::sourcelist "/dev/null"; Dir::Etc::sourceparts "${work.path("parts")}";`);
    work.env.APT_CONFIG = work.path("apt.conf");
    return work;
  };
  const first = onMachine();
  await first.realize();
  expect(first.read("xt-out/a/archive")).toBe(tarball("6.1.11"));
  const lock = first.read("toolchain.lock");
  expect(JSON.parse(lock).sources["kernel@6.1"]).toEqual({
    version: "6.1.11",
    origin: "apt",
    sha256: sha256(tarball("6.1.11")),
  });
  expect(lock).not.toContain("127.0.0.1");
  expect(requests.filter((path) => path.includes("vendor"))).toEqual([]);

  const second = onMachine();
  second.write(
    "toolchain.lock",
    lock.replace("6.1.11", "6.1.9").replace(sha256(tarball("6.1.11")), sha256(tarball("6.1.9"))),
  );
  await second.realize();
  expect(second.read("xt-out/a/archive")).toBe(tarball("6.1.9"));
});

test("both forms of APT's sources give the same archives", () => {
  const expected = [
    { uri: "http://a/debian", suite: "bookworm", components: ["main", "contrib"], options: ["signed-by=/k.gpg"] },
  ];
  expect(
    parseSourceList(
      "# deb http://old x main\ndeb [arch=amd64 signed-by=/k.gpg] http://a/debian bookworm main contrib # c\r\n",
    ),
  ).toEqual(expected);
  const stanzas =
    "URIs: http://a/debian\n# c\nSuites: bookworm\nComponents: main\n contrib\nSigned-By: /k.gpg\n\nURIs: http://b\nSuites: x\nEnabled: no\n";
  expect(parseDeb822Sources(stanzas)).toEqual(expected);
});

test("no index, however mangled, names a file outside the download directory", () => {
  const pieces = [
    "\n",
    " ",
    ":",
    "Version: 1",
    "\nChecksums-Sha256:\n ",
    `${"a".repeat(64)} 1 `,
    "../",
    "/",
    "a_1.orig.tar.xz",
    "deb ",
    "[",
    "]",
    "#",
  ];
  let found = 0;
  const start = fc.constantFrom("", `Version: 1\nChecksums-Sha256:\n ${"a".repeat(64)} 1 `);
  const property = fc.property(start, fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string())), (head, rest) => {
    const text = head + rest.join("");
    for (const { file } of parseIndexedTarballs(text)) {
      expect(file).not.toContain("/");
      found++;
    }
    for (const { uri } of [...parseSourceList(text), ...parseDeb822Sources(text)]) expect(uri).toMatch(/^\S+$/);
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
  expect(found).toBeGreaterThan(0);
});
