import { readFileSync } from "node:fs";

const SETTING = "apparmor_restrict_unprivileged_userns";
const PROFILE = "bwrap-userns-restrict";

const MENTION =
  "On Ubuntu 24.04, bubblewrap needs an AppArmor profile. Where that stops it, `xt doctor` gives the remedy.";

const REMEDY = `AppArmor restricts user namespaces here, as it does on Ubuntu 24.04. Load its profile for bubblewrap:
  sudo apt-get install apparmor-profiles
  sudo install -m 644 /usr/share/apparmor/extra-profiles/${PROFILE} /etc/apparmor.d/
  sudo apparmor_parser -r /etc/apparmor.d/${PROFILE}
That serves the pinned root. Steps in the system root may need a capability that the profile denies. For those, or on a
throwaway CI machine, leave the profile out and lift the restriction for every program until the next boot:
  sudo sysctl -w kernel.${SETTING}=0`;

/** The remedy where AppArmor may be what stops bubblewrap, and otherwise one line. */
export function adviceOnAppArmor(bubblewrapFails: boolean): string {
  return bubblewrapFails && restrictsUserNamespaces() ? REMEDY : MENTION;
}

function restrictsUserNamespaces(): boolean {
  try {
    return readFileSync(`/proc/sys/kernel/${SETTING}`, "utf8").trim() === "1";
  } catch {
    return false;
  }
}
