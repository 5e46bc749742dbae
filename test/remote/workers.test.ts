import { execFileSync } from "node:child_process";
import { readdirSync, readlinkSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { encodeLinks, splitLinks, withLinks } from "../../engine/remote/links.js";
import { encodeTree } from "../../store/tree.js";
import { expectRefusal, recipesConfig, temporaryDirectory } from "../support/project.js";
import { machine } from "./support/fixture.js";
import { farmRunning, farmWith, linkTargetsIn } from "./support/habits.js";
import { installBuildbox } from "./support/install-buildbox.js";
import { status } from "./support/servers.js";

beforeAll(() => void installBuildbox(), 900_000);

const LINKS = recipesConfig({
  first: `cd $out; echo a > a; mkdir only; ln -s ./a dotted; ln -s /etc/passwd absolute; ln -s ..//only/ only/odd
    ln -s -- '-n  x' './-a b'; mkdir closed; ln -s ../a closed/link; chmod 555 closed`,
  last: "cp -a ${first}/. $out; find ${first} -printf '%P %M %T@ %l\\n' | sort > /tmp/seen; chmod u+w $out; mv /tmp/seen $out",
});

/** Builds on the farm, with no sandbox here to fall back on, and expects what a local build gives. */
async function expectLocalResult(farm, config = LINKS) {
  const client = machine(config, { env: { XT_SANDBOX: "off" } });
  const { digest } = await machine(config).make(["last"]);
  expect(await client.make(["last", "--remote-exec", farm.url])).toMatchObject({ digest, warnings: [] });
  return client;
}

test("a worker that makes the output directory beforehand gives the right tree", async () => {
  await expectLocalResult(await farmRunning('mkdir -p out; exec "$@"'));
});

test.each([
  ["a top-level directory", 'mv given "$cache"; ln -s "$cache/given" given'],
  ["inner directories", 'for d in in tools; do mv given/$d "$cache"; ln -s "$cache/$d" given/$d; done'],
  ["every file", 'mv given "$cache"; cp -Rs "$cache/given" given'],
])("a worker that stages %s as a link gives the right tree, and its cache stays as it was", async (_, stage) => {
  const caches = temporaryDirectory();
  const list = 'find "$cache" -printf "%p %m %T@\\n" | sort';
  const script = `cache=$(mktemp -d -p ${caches}); ${stage}; before=$(${list}); "$@"; [ "$before" = "$(${list})" ] || touch ${caches}/changed`;
  await expectLocalResult(await farmRunning(script));
  expect(readdirSync(caches)).toEqual([expect.stringMatching(/^tmp/), expect.stringMatching(/^tmp/)]);
});

test("a server that tidies the targets of links, in inputs and in outputs, changes no result", async () => {
  const tidy = `find . -type l -lname './*' -exec sh -c 'ln -sfn "$(readlink "$1" | cut -c3-)" "$1"' tidy {} \\;`;
  const client = await expectLocalResult(await farmRunning(`${tidy}; "$@"; ${tidy}`));
  expect(readlinkSync(client.path("xt-out/last/dotted"))).toBe("./a");
});

test("a server that refuses absolute links runs steps that read and write them", async () => {
  const farm = await farmWith((action, call, blobs) =>
    linkTargetsIn(blobs, action.inputRootDigest).some((target) => target.startsWith("/"))
      ? call.fail(status.FAILED_PRECONDITION, "absolute link")
      : action,
  );
  const client = await expectLocalResult(farm);
  expect(readlinkSync(client.path("xt-out/last/absolute"))).toBe("/etc/passwd");
});

test("a worker's umask, set-gid directory, limits, descriptors and kind of output do not reach a step", async () => {
  const logs = temporaryDirectory();
  const farm = await farmRunning(
    `umask 077; ulimit -Sn 500; chmod g+s .; "$@" >${logs}/log 7</dev/null; cat ${logs}/log`,
  );
  const config = recipesConfig({
    last: `echo one; echo two > /dev/stderr; echo three > /dev/stdout
      { stat -c '%n %a' /build /out /tmp; umask; ulimit -Sn; [ ! -e /proc/self/fd/7 ] || echo open; } > $out/seen`,
  });
  const client = machine(config);
  expect((await client.make(["--remote-exec", farm.url])).warnings).toEqual([]);
  expect(client.read("xt-out/last/seen")).toBe("/build 755\n/out 755\n/tmp 755\n0022\n1024\n");
  expect(execFileSync("cat", [`${logs}/log`], { encoding: "utf8" })).toBe("one\ntwo\nthree\n");
});

test("a tree is the same after its links have travelled as a list", () => {
  const name = fc.constantFrom("a", "b c", "-d", "é\n");
  const target = fc.string({ unit: "grapheme", minLength: 1 }).filter((text) => !text.includes("\0"));
  const trees = fc.array(fc.tuple(fc.array(name, { maxLength: 3 }), target), { maxLength: 8 });
  const roundTrip = (leaves) => {
    const entries = leaves.map(([folders, to], index) => ({
      type: "link",
      path: [...folders, index].join("/"),
      target: to,
    }));
    const { plain, links } = splitLinks(entries);
    expect(encodeTree(withLinks(plain, encodeLinks(links))).root).toEqual(encodeTree(entries).root);
  };
  fc.assert(fc.property(trees, roundTrip), { seed: 1 });
});

test.each(["x\0../out\0", "x\0/out\0", "x\0a\0y\0a/b\0", "x\0a\0y\0a\0", "\0a\0"])(
  "the list of links %j is refused",
  (list) => {
    expect(() => withLinks([], list)).toThrow(/malformed link/);
  },
);

/** Notes the limits that it is asked for. An action that asks for none gets one second. */
async function farmWithMaximum(maximum, code = status.INVALID_ARGUMENT, words = "timeout is too long") {
  const asked = [];
  const farm = await farmWith((action, call) => {
    asked.push(action.timeout?.seconds);
    return action.timeout?.seconds > maximum
      ? call.fail(code, words)
      : { ...action, timeout: action.timeout ?? { seconds: 1 } };
  });
  return { flags: ["--remote-exec", farm.url], asked };
}

test.each([
  ["INVALID_ARGUMENT", "Action timeout is greater than the maximum"],
  ["FAILED_PRECONDITION", "The action is invalid"],
])("a long step asks for time, and for less after %s: %s", async (code, words) => {
  const { flags, asked } = await farmWithMaximum(1200, status[code], words);
  const cost = { cost: 780 };
  const client = machine(recipesConfig({ first: "true", last: "ls ${first}" }, { first: cost, last: cost }));
  expect(await client.make([...flags])).toMatchObject({ built: ["first", "last"], warnings: [] });
  expect([...new Set(asked)]).toEqual([3600, 2700, 1800, 1200]);
  expect(asked.slice(-3), "the second step asks for what the first was given").toEqual([1800, 1200, 1200]);
});

test("a step that overruns the server's default runs again with the most that the server allows", async () => {
  const { flags, asked } = await farmWithMaximum(12 * 3600);
  expect((await machine(recipesConfig({ last: "sleep 2" })).make(flags)).warnings).toEqual([]);
  expect(asked).toEqual([undefined, 24 * 3600, 12 * 3600]);
});

test("--timeout is asked for, ends a step that overruns it, and gives way to a lower maximum", async () => {
  const { flags, asked } = await farmWithMaximum(3600);
  const slow = await machine(recipesConfig({ last: "sleep 60" })).run(["realize", ...flags, "--timeout", "1"]);
  expectRefusal(slow, 1, "longer than 1 s. Raise --timeout");
  expect((await machine(recipesConfig({ last: "true" })).make([...flags, "--timeout", "5000"])).warnings).toEqual([]);
  expect(asked).toEqual([1, 5000, 3600]);
});
