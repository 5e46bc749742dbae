// Photographs `xt graph` in the current project, through tmux, and prints it as SVG:
//   node scripts/graph-picture.js COLUMNSxROWS [KEY...] > docs/graph.svg
// The keys, by tmux's names for them, are pressed first. XT names the bundle to run, if not dist/xt.js.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const [WIDTH, HEIGHT, MARGIN] = [8, 17, 12];
const [PAPER, INK] = ["#14171c", "#d7dae0"];
const COLOURS = { 31: "#f47067", 32: "#6bc46d", 33: "#e3b341", 34: "#6cb6ff", 35: "#dc8ffb", 36: "#56d4dd" };

/** Drawn as strokes, since fonts leave gaps between rows. Each arm runs from the middle: up, down, left or right. */
const ARMS = { "│": "ud", "─": "lr", "━": "lr", "╰": "ur", "╯": "ul", "┴": "ulr", "├": "udr", "┤": "udl", "┼": "udlr" };
const STROKES = { u: `v${-HEIGHT / 2}`, d: `v${HEIGHT / 2}`, l: `h${-WIDTH / 2}`, r: `h${WIDTH / 2}` };

async function capture(columns, rows, keys) {
  const directory = mkdtempSync(join(tmpdir(), "xt-picture-"));
  const socket = ["-u", "-f", "/dev/null", "-S", join(directory, "socket")];
  const env = { ...process.env, NO_COLOR: "", CI: "false", LANG: "C.UTF-8" };
  const tmux = (...args) => execFileSync("tmux", [...socket, ...args], { encoding: "utf8", env });
  const xt = [process.execPath, process.env.XT ?? fileURLToPath(new URL("../dist/xt.js", import.meta.url)), "graph"];
  tmux("start-server", ";", "set", "-g", "status", "off", ";", "new-session", "-d", "-x", columns, "-y", rows, ...xt);
  try {
    while (!tmux("capture-pane", "-p").includes("q quit")) await sleep(200);
    if (keys.length > 0) tmux("send-keys", ...keys);
    await sleep(2000);
    return tmux("capture-pane", "-p", "-e", "-N");
  } finally {
    tmux("kill-server");
    rmSync(directory, { recursive: true });
  }
}

/** The stretches of a screen that have one style. */
function* runsOf(screen) {
  let [row, column, style] = [0, 0, {}];
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it reads escape sequences
  for (const [text, codes] of screen.matchAll(/\x1b\[([\d;]*)m|\n|[^\x1b\n]+/g)) {
    if (text === "\n") [row, column] = [row + 1, 0];
    else if (codes === undefined) {
      yield { text, x: MARGIN + column * WIDTH, y: MARGIN + row * HEIGHT, ...style };
      column += text.length;
    }
    for (const code of codes?.split(";").map(Number) ?? []) {
      const change = { 1: { bold: true }, 2: { dim: true }, 7: { inverse: true }, 39: { colour: INK } }[code];
      style = code === 0 ? {} : { ...style, ...change, ...(COLOURS[code] && { colour: COLOURS[code] }) };
    }
  }
}

function draw({ text, x, y, colour = INK, bold, dim, inverse }) {
  const cells = [...text].map((glyph, index) => ({ glyph, left: x + index * WIDTH }));
  const arms = cells.flatMap(({ glyph, left }) =>
    [...(ARMS[glyph] ?? "")].map((arm) => `M${left + WIDTH / 2} ${y + HEIGHT / 2}${STROKES[arm]}`),
  );
  // Each word is placed by itself, so that a font of another width keeps the columns.
  const words = [...text.replace(/./g, (glyph) => (ARMS[glyph] ? " " : glyph)).matchAll(/\S+/g)];
  const escaped = (word) => word.replace(/[<>&]/g, (it) => `&#${it.charCodeAt(0)};`);
  const faded = dim ? ' opacity=".55"' : "";
  const font = `fill="${inverse ? PAPER : colour}"${bold ? ' font-weight="bold"' : ""}${faded}`;
  return [
    inverse && `<rect x="${x}" y="${y}" width="${text.length * WIDTH}" height="${HEIGHT}" fill="${colour}"/>`,
    arms.length > 0 && `<path d="${arms.join("")}" stroke="${colour}" stroke-width="${dim ? 1 : 1.6}"${faded}/>`,
    ...words.map((word) => `<text x="${x + word.index * WIDTH}" y="${y + 13}" ${font}>${escaped(word[0])}</text>`),
  ].filter(Boolean);
}

const [size = "140x40", ...keys] = process.argv.slice(2);
const [columns, rows] = size.split("x");
const shapes = [...runsOf(await capture(columns, rows, keys))].flatMap(draw);
const [width, height] = [columns * WIDTH + 2 * MARGIN, rows * HEIGHT + 2 * MARGIN];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>xt graph in a terminal</title>
<rect width="${width}" height="${height}" rx="8" fill="${PAPER}"/>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="13.3">
${shapes.join("\n")}
</g>
</svg>`);
