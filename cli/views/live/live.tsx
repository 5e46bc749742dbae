import { render } from "ink";
import { printable } from "../../../common/format.js";
import type { Progress } from "../../../project/caller.js";
import type { Step } from "../../../project/steps.js";
import { plainProgress } from "../plain.js";
import { FRAME_MILLISECONDS } from "./meters.js";
import { Panel } from "./panel.js";
import { Tracker } from "./tracker.js";

/** Shows a live panel at the bottom of the terminal. Finished steps are printed above it, as in the plain view. */
export function liveProgress(estimate: (step: Step) => number): Progress {
  const terminal = process.stderr;
  const tracker = new Tracker(estimate);
  const unwritten: string[] = [];
  const history = plainProgress((text) => unwritten.push(printable(text)));
  const panel = (shown?: Tracker) => (
    <Panel tracker={shown} history={unwritten.splice(0)} columns={terminal.columns} rows={terminal.rows} />
  );
  const ink = render(panel(tracker), { stdout: terminal, patchConsole: false, exitOnCtrlC: false });
  // A compiler can print thousands of lines a second, so the panel is redrawn on a timer and not for each event.
  const draw = () => ink.rerender(panel(tracker));
  const clock = setInterval(draw, FRAME_MILLISECONDS);
  terminal.prependListener("resize", draw);
  return {
    emit(event) {
      tracker.record(event);
      if (event.type !== "started" && event.type !== "waiting") history.emit(event);
    },
    async close() {
      clearInterval(clock);
      terminal.off("resize", draw);
      ink.rerender(panel());
      ink.unmount();
      // Ink ends even an empty frame with a newline.
      terminal.moveCursor(0, -1);
    },
  };
}
