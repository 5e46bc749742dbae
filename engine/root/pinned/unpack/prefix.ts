/** Replaces the directory that a text file was built for. Latin-1 keeps every other byte as it is. */
export function relocateText(bytes: Buffer, placeholder: string, prefix: string): Buffer {
  const latin1 = (text: string) => Buffer.from(text).toString("latin1");
  return Buffer.from(bytes.toString("latin1").split(latin1(placeholder)).join(latin1(prefix)), "latin1");
}

/**
 * Does the same within each C string of a binary file, and pads the string's end with NULs so that nothing after it
 * moves. The prefix must be no longer than the placeholder.
 */
export function relocateBinary(bytes: Buffer, placeholder: string, prefix: string): Buffer {
  const result = Buffer.from(bytes);
  for (let start = bytes.indexOf(placeholder); start >= 0; ) {
    const terminator = bytes.indexOf(0, start);
    const end = terminator < 0 ? bytes.length : terminator;
    relocateText(bytes.subarray(start, end), placeholder, prefix).copy(result.fill(0, start, end), start);
    start = bytes.indexOf(placeholder, end);
  }
  return result;
}
