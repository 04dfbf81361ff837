import { clear } from "../storage/clear.ts";
import type { Handle } from "../storage/handle.ts";
import { flushRecorders } from "../storage/recorder.ts";

export async function clearKeyspace(handle: Handle): Promise<void> {
  // Opening lets the writes made so far go first. It can fail on a damaged collection, which must still be cleared.
  await handle.ready().catch(() => {});
  await flushRecorders(handle.baseKey);
  await clear(handle.root);
  handle.close();
}
