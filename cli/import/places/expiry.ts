/** Removes the places of files that are gone, so that a log which is rotated for years does not pile them up. */
import { DAY, handleOf, listCheckpoints, removeCheckpoint } from "../../../lib/internal.ts";
import type { Collection } from "../../../mod.ts";
import { Bookmark, type Place } from "./bookmark.ts";
import { saveIfUnchanged } from "./commit.ts";

/** Nobody can see the files of another machine, or of a follower that has ended. They count as gone after this long. */
const ABANDONED_MS = 90 * DAY;
/** A pipe cannot be read again, so its bookmark only has to outlast the repeating of one write. */
const PIPE_MS = DAY;
const PIPE_NAME = /^import:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

/** Stores a bookmark without these places, or removes it if it has no others. */
export async function removePlaces(collection: Collection, bookmark: Bookmark, gone: Place[]): Promise<void> {
  bookmark.places = bookmark.places.filter((place) => !gone.includes(place));
  if (bookmark.places.length > 0) await saveIfUnchanged(collection, bookmark);
  else await removeCheckpoint(handleOf(collection), bookmark.name, bookmark.serial);
}

/**
 * Gives the stored bookmarks of a log, after removing what is abandoned: the places of owners other than `owner` that
 * have not moved any for a long time, and what killed imports of pipes have left. Those `inUse` are left alone.
 */
export async function sweep(
  collection: Collection,
  log: string,
  inUse: Set<string>,
  owner?: string,
): Promise<Bookmark[]> {
  const bookmarks: Bookmark[] = [];
  for (const [name, checkpoint] of await listCheckpoints(handleOf(collection))) {
    if (!name.startsWith("import:")) continue;
    const bookmark = new Bookmark(name, undefined, checkpoint);
    const isOld = ({ movedAt }: Place): boolean => bookmark.log === undefined || movedAt < Date.now() - PIPE_MS;
    if (PIPE_NAME.test(name) && bookmark.places.every(isOld)) await removePlaces(collection, bookmark, bookmark.places);
    else if (bookmark.log === log) bookmarks.push(bookmark);
  }
  const isRecent = ({ movedAt }: Place): boolean => movedAt > Date.now() - ABANDONED_MS;
  const active = new Set([
    owner,
    ...bookmarks.flatMap(({ places }) => places.filter(isRecent)).map((place) => place.owner),
  ]);
  for (const bookmark of bookmarks.filter(({ name }) => !inUse.has(name))) {
    const gone = bookmark.places.filter((place) => !isRecent(place) && !(place.owner && active.has(place.owner)));
    if (gone.length > 0) await removePlaces(collection, bookmark, gone);
  }
  return bookmarks;
}
