/** As `Promise.all`, but it waits for all even if one fails, so that nothing still runs once the caller has given up. */
export async function allOrFirstError<T>(work: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
