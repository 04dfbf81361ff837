/** Asks for the next part while the caller is busy with the current one, so that Redis and the caller work at once. */
export async function* readAhead<Part>(parts: AsyncGenerator<Part>): AsyncGenerator<Part> {
  let next = parts.next();
  for (let result = await next; !result.done; result = await next) {
    next = parts.next();
    // A failure is thrown when the caller asks for that part. Until then it must not count as unhandled.
    next.catch(() => {});
    yield result.value;
  }
}
