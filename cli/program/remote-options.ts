import { type Command, Option } from "commander";
import { duration, wholeNumber } from "./define.js";

const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

/** `plan` takes them all, so that it can be given the command line that `realize` will get. */
export function addRemoteOptions(command: Command): void {
  command
    .optionsGroup("Sharing builds (docs/teams.md):")
    .option("--remote-cache <url>", "read builds from grpc://HOST:PORT, grpcs://HOST:PORT or file://DIR")
    .option("--upload", "write builds to the remote cache too")
    .option("--no-upload", "only read it, whatever the config says")
    .addOption(
      new Option("--require-upload", "upload, and fail unless the cache takes every step").implies({ upload: true }),
    )
    .option("--remote-exec <url>", "run steps on the workers of grpc://HOST:PORT or grpcs://HOST:PORT")
    .option("--no-remote", "ignore the remote of the config and the environment")
    .option("--remote-instance <name>", "the server's instance name")
    .option("--remote-ca <file>", "trust this certificate authority")
    .option("--remote-cert <file>", "present this client certificate")
    .option("--remote-key <file>", "the client certificate's key")
    .option("--remote-header <name=value>", "send this header (for secrets, use XT_REMOTE_HEADERS)", repeated)
    .option("--remote-platform <name=value>", "ask for workers with this property", repeated)
    .option("--remote-actions <count>", "steps on workers at once (default: 32)", wholeNumber(4096))
    .option("--remote-timeout <duration>", "give up on a remote that is this slow (default: 30s)", duration)
    .optionsGroup("Options:");
}
