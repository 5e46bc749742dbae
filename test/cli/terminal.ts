import { execFileSync } from "node:child_process";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { quote } from "../../common/shell.js";
import { temporaryDirectory, until, XT } from "../support/project.js";

/** A shell in a project, on a pseudo-terminal that a tmux of its own emulates. Its prompt shows the last status. */
export async function terminal({ directory, env }, width = 80, height = 24) {
  const home = temporaryDirectory();
  writeFileSync(join(home, "xt"), `#!/bin/sh\nexec ${quote(process.execPath)} ${quote(XT)} "$@"\n`);
  chmodSync(join(home, "xt"), 0o755);
  const tmux = (...args) =>
    execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", join(home, "socket"), ...args], {
      encoding: "utf8",
      env: { ...env, PATH: `${home}:${env.PATH}`, LANG: "C.UTF-8" },
    });
  const shell = ["env", "PS1=[$?] $ ", "HISTFILE=", "bash", "--norc", "--noprofile"];
  const size = ["-x", String(width), "-y", String(height)];
  tmux("start-server", ";", "set", "-g", "status", "off", ";", "new-session", "-d", "-c", directory, ...size, ...shell);
  let isOpen = true;
  onTestFinished(() => self.close());

  const self = {
    close() {
      if (isOpen) tmux("kill-server");
      isOpen = false;
    },
    screen: (...flags) => tmux("capture-pane", "-p", ...flags),
    /** What has scrolled away too, with wrapped lines joined. */
    history: () => self.screen("-J", "-S", "-"),
    /** Takes tmux's names for keys. */
    press: (...keys) => void tmux("send-keys", ...keys),
    run: (command) => void tmux("send-keys", "-l", `${command}\n`),
    resize: (columns, rows) => void tmux("resize-window", "-x", String(columns), "-y", String(rows)),
    ask: (format) => tmux("display-message", "-p", format).trim(),

    /** Waits until the screen shows all of some texts and patterns, and gives it. */
    async sees(...wanted) {
      let screen = "";
      const isShown = (it) => (typeof it === "string" ? screen.includes(it) : it.test(screen));
      const probe = () => {
        screen = self.screen();
        return wanted.every(isShown);
      };
      await until(probe, 90).catch(() => expect.fail(`Wanted ${wanted.join(" and ")} on this screen:\n${screen}`));
      return screen;
    },

    /** Waits for the prompt, and expects this status and a terminal in its usual state. */
    async expectExit(status) {
      const screen = await self.sees(/\[\d+\] \$\s*$/);
      expect(screen).toMatch(new RegExp(`\\[${status}\\] \\$\\s*$`));
      expect(self.ask("alternate #{alternate_on} cursor #{cursor_flag} wrap #{wrap_flag}")).toBe(
        "alternate 0 cursor 1 wrap 1",
      );
      const history = self.history();
      self.run("clear; stty -a | grep -Eo -- '-?\\b(isig|icanon|echo)\\b' | xargs echo modes");
      expect(await self.sees(/^modes .*\n\[0\] \$/)).toContain("modes isig icanon echo\n");
      return history;
    },
  };
  await self.sees("[0] $");
  return self;
}
