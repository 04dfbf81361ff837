/** The released versions, taken from git history, for the tests and the benchmark that compare today's code with them. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The first release, which has storage format 1. */
export const FIRST = "fd27e8aac138760b81d0ef70c8574258594a38e5";
/** The second, which added storage format 2 (`ttl` and `shards`), the copies of columns, and backups. */
export const SECOND = "a46dfc5c721e8fcbb96b1dcc263f74d164769eab";
/** Every released commit, oldest first. */
export const RELEASES = [FIRST, SECOND];
const LATEST = RELEASES.at(-1)!;

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

function archive(commit: string): Uint8Array {
  try {
    return execFileSync("git", ["archive", commit], { cwd: ROOT, stdio: "pipe", maxBuffer: Infinity });
  } catch (cause) {
    const remedy = "In a shallow clone, run `git fetch --unshallow`; a copy without history needs `git clone`.";
    throw new Error(`git cannot read the released commit, ${commit.slice(0, 7)}. ${remedy}`, { cause });
  }
}

/** The folder of a release's files, which are unpacked into `dist/` on first use. */
export function releaseFolder(commit: string = LATEST): string {
  const folder = join(ROOT, "dist", `release-${commit.slice(0, 7)}`);
  if (existsSync(folder)) return folder;
  const input = archive(commit);
  mkdirSync(join(ROOT, "dist"), { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  try {
    execFileSync("tar", ["-xf", "-", "--exclude", "tests", "-C", partial], { input });
    renameSync(partial, folder);
  } catch (error) {
    rmSync(partial, { recursive: true });
    // Tests run in parallel, and another may have been quicker.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** The URL of one of a release's files, for `import()`. */
export function releaseFile(commit: string, path: string): string {
  return pathToFileURL(join(releaseFolder(commit), path)).href;
}

/**
 * A release's `mod.ts` (by default the latest), in this process, with today's types and today's versions of its
 * dependencies. Its collections take only its own connections, and its errors are classes of its own.
 *
 *     const release = await importRelease();
 *     await using connection = await release.connect(url);
 *     const old = new release.Collection("log", "request", { connection });
 */
export function importRelease(commit: string = LATEST): Promise<typeof import("../../mod.ts")> {
  return import(releaseFile(commit, "mod.ts"));
}
