/** From collections to the text of a backup. */
import { createHash } from "node:crypto";
import { type Backup, countItems } from "../../lib/internal.ts";
import { referredBy } from "./references.ts";
import { type Header, linesOf, MARK, VERSION } from "./file_format.ts";

/**
 * Puts each collection before those that it refers to. A referenced item is then read after the item that points to it,
 * so it is in the backup even if both were added while the backup ran.
 */
function referrersFirst(backups: readonly Backup[]): Backup[] {
  const left = new Set(backups);
  const ordered: Backup[] = [];
  const place = (backup: Backup): void => {
    if (!left.delete(backup)) return;
    referrers.get(backup.handle.baseKey)?.forEach(({ referrer }) => place(referrer));
    ordered.push(backup);
  };
  const references = backups.flatMap((referrer) => referredBy(referrer.declared).map((name) => ({ name, referrer })));
  const referrers = Map.groupBy(references, ({ name }) => name);
  backups.forEach(place);
  return ordered;
}

/** Gives the text of the whole file, bit by bit. `onItems` is called with the number of items in each bit. */
export async function* backupText(
  given: readonly Backup[],
  onItems: (name: string, count: number) => void,
): AsyncGenerator<string> {
  const backups = referrersFirst(given);
  const hash = createHash("sha256");
  const hashed = (text: string): string => (hash.update(text), text);
  const line = (value: object): string => hashed(`${JSON.stringify(value)}\n`);

  const collections = backups.map(({ handle, size, declared }) => ({
    name: handle.baseKey,
    size,
    definition: declared,
  }));
  const made = new Date().toISOString();
  yield line({ backup: MARK, version: VERSION, id: crypto.randomUUID(), made, collections } satisfies Header);
  for (const backup of backups) {
    const { baseKey } = backup.handle;
    yield line({ collection: baseKey });
    for await (const pieces of backup.pieces()) {
      onItems(baseKey, countItems(pieces));
      yield hashed(pieces.map(linesOf).join(""));
    }
  }
  yield line({ extents: await Promise.all(backups.map((backup) => backup.extent())) });
  yield `${JSON.stringify({ sha256: hash.digest("hex") })}\n`;
}
