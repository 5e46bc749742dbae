import { FRAME_MILLISECONDS } from "../live/meters.js";
import type { LiveProject } from "./live-project.js";
import { Terminal } from "./terminal.js";
import { Viewer } from "./viewer.js";

const POLL_MILLISECONDS = 1000;

/** Shows the viewer until the user quits or `signal` aborts. However it ends, the terminal is left as it was. */
export async function runViewer(liveProject: LiveProject, signal: AbortSignal): Promise<void> {
  let isOver = false;
  let end: (fault?: unknown) => void = () => {};
  const ended = new Promise<unknown>((resolve) => {
    end = (fault) => {
      isOver = true;
      resolve(fault);
    };
  });
  const guarded = (work: () => void) => {
    try {
      if (!isOver) work();
    } catch (error) {
      end(error);
    }
  };

  // Keys that come together, as when one is held down, share a frame.
  let nextFrame: NodeJS.Immediate | undefined;
  const redraw = () => {
    clearImmediate(nextFrame);
    nextFrame = setImmediate(() => guarded(() => terminal.paint(viewer.draw())));
  };

  // Polls, reloads and builds each replace the survey, so they take turns.
  let queue = Promise.resolve();
  let queued = 0;
  const enqueue = (work: () => Promise<void>) => {
    queued++;
    queue = queue
      .then(() => (isOver ? undefined : work()))
      .catch(end)
      .finally(() => {
        queued--;
        redraw();
      });
  };

  const viewer = new Viewer(liveProject, { size: () => terminal.size, enqueue, quit: () => end() });
  const terminal: Terminal = new Terminal({
    onKey(key) {
      guarded(() => viewer.press(key));
      redraw();
    },
    onDamage: redraw,
    onHangUp: () => end(),
  });
  const clocks = [
    setInterval(() => liveProject.isBuilding && redraw(), FRAME_MILLISECONDS),
    setInterval(() => queued === 0 && enqueue(() => liveProject.poll()), POLL_MILLISECONDS),
  ];
  signal.addEventListener("abort", () => end());
  redraw();
  const fault = await ended;
  for (const clock of clocks) clearInterval(clock);
  terminal.close();
  liveProject.stop();
  await queue;
  if (fault !== undefined) throw fault;
}
