const SHORTEST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

/** How long a reader that has found nothing new waits before it looks again. The pause grows while nothing arrives. */
export function nextPause(lastPauseMs: number): number {
  return Math.min(Math.max(lastPauseMs * 1.25, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
}
