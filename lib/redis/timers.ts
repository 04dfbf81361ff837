/** The real clock and timers, taken at load, so that a connection keeps working in a test that fakes them. */
export const { setTimeout, clearTimeout } = globalThis;
export const { now } = Date;

/** Waits, even if the timers were faked before this was loaded. */
export async function sleep(ms: number): Promise<void> {
  if (setTimeout.name === "setTimeout") return await new Promise((resolve) => setTimeout(resolve, ms));
  // `Atomics.waitAsync` needs no timer, but it does not keep the process alive. An open message port does.
  const { port1 } = new MessageChannel();
  port1.onmessage = () => {};
  await Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms).value;
  port1.close();
}
