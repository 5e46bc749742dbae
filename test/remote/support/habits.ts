// Stand-ins for servers that the tests cannot install: each is a real BuildBox behind a proxy that adds one habit.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import protobuf from "protobufjs";
import { digestOf } from "../../../store/digest.js";
import { decode, describeMethod, encode } from "../../../store/remote/messages.js";
import { buildbox, proxy } from "./servers.js";

/** The fields of a message by number, read without xt's own schema. */
export function fieldsOf(bytes) {
  const fields = {};
  for (const reader = protobuf.Reader.create(bytes); reader.pos < reader.len; ) {
    const tag = reader.uint32();
    fields[tag >>> 3] ??= [];
    fields[tag >>> 3].push((tag & 7) === 2 ? Buffer.from(reader.bytes()) : Number(reader.int64()));
  }
  return fields;
}

export function digestIn(bytes) {
  const {
    1: [hash],
    2: [size] = [0],
  } = fieldsOf(bytes);
  return { hash: hash.toString(), size };
}

/** Reads and writes a server's blobs behind its back. */
export function blobsOf(server) {
  return {
    read: (type, { hash, size }) => decode(type, size === 0 ? Buffer.alloc(0) : readFileSync(server.blobPath(hash))),
    write(bytes, digest = digestOf(bytes)) {
      mkdirSync(dirname(server.blobPath(digest.hash)), { recursive: true });
      writeFileSync(server.blobPath(digest.hash), bytes);
      return digest;
    },
  };
}

/** A farm where `habit(action, call, blobs)` sees each action, and gives the one to run, or nothing once it has failed the call. */
export async function farmWith(habit) {
  const server = await buildbox();
  const blobs = blobsOf(server);
  const { serialize } = describeMethod("Execution.Execute");
  return proxy(server, (call) => {
    const request = (bytes) => {
      const action = habit(blobs.read("Action", digestIn(fieldsOf(bytes)[6][0])), call, blobs);
      return action && serialize({ actionDigest: blobs.write(encode("Action", action)), skipCacheLookup: true });
    };
    return call.method === "Execute" ? { request } : {};
  });
}

/** A farm whose workers run `script` in the input root, with the action's command as "$@". */
export function farmRunning(script) {
  return farmWith((action, _, blobs) => {
    const command = blobs.read("Command", action.commandDigest);
    command.arguments.unshift("/bin/sh", "-ec", script, "worker");
    return { ...action, commandDigest: blobs.write(encode("Command", command)) };
  });
}

export function linkTargetsIn(blobs, digest) {
  const { symlinks, directories } = blobs.read("Directory", digest);
  return [
    ...symlinks.map(({ target }) => target),
    ...directories.flatMap((child) => linkTargetsIn(blobs, child.digest)),
  ];
}

/** Answers the calls that `methods` matches with success, and passes none of them on. */
export function droppingWrites(server, methods) {
  return proxy(server, (call) => (methods.test(call.method) ? { answer: () => Buffer.alloc(0) } : {}));
}

/** BuildBox skips the write of a blob that it has. Behind this proxy, a small blob is written regardless. */
export function overwriting(server) {
  const request = (bytes) => {
    for (const item of fieldsOf(bytes)[2].map(fieldsOf)) blobsOf(server).write(item[2][0], digestIn(item[1][0]));
    return bytes;
  };
  return proxy(server, ({ method }) => (method === "BatchUpdateBlobs" ? { request } : {}));
}
