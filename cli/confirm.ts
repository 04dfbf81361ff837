import { PromptCancelledError, RedisHelperError } from "../lib/errors.ts";
import { printable } from "../lib/prompts/printable.ts";

/** The flag that answers the question in advance. */
export const YES_FLAG = { yes: { short: "y", help: "Do not ask first" } } as const;

/** Returns if `--yes` was given or the user agrees to `deed`. Otherwise it throws. */
export async function confirm(deed: string, flags: { yes?: boolean }): Promise<void> {
  if (flags.yes) return;
  const { yes } = await import("../lib/prompts/mod.ts");
  const agreed = await yes(`${printable(deed)}?`, { default: "n" }).catch((error) => {
    if (error instanceof PromptCancelledError) return false;
    throw error;
  });
  if (!agreed) throw new RedisHelperError("nothing was deleted. Answer y, or pass --yes");
}
