import type { Command } from "./command.ts";

/** A command's line in `rh --help`, and its module, which is loaded only when it runs. */
export type Entry = [summary: string, load: () => Promise<{ command: Command }>];

/** Every command, under the headings of `rh --help`. */
export const COMMAND_GROUPS: Record<string, Record<string, Entry>> = {
  "Files": {
    "import": ["Load CSV, TSV, JSON or log files, or follow a log", () => import("./commands/import.ts")],
    "export": ["Write items as JSON Lines, JSON or CSV", () => import("./commands/export.ts")],
    "backup": ["Save collections whole: ids, times, history, definitions", () => import("./commands/backup.ts")],
    "restore": ["Bring collections back from a backup", () => import("./commands/restore.ts")],
  },
  "Queries": {
    "find": ["List the items that match", () => import("./commands/find.ts")],
    "count": ["Count the items that match", () => import("./commands/count.ts")],
    "aggregate": ["Sum, average or take percentiles, by field or over time", () => import("./commands/aggregate.ts")],
    "top": ["Chart the most common values of a field", () => import("./commands/top.ts")],
    "histogram": ["Chart the number of items over time", () => import("./commands/histogram.ts")],
    "contrast": ["Show what is different about some items", () => import("./commands/contrast.ts")],
    "tail": ["Follow items as they are added or changed", () => import("./commands/tail.ts")],
    "changes": ["Follow the change feed: every add, update and delete", () => import("./commands/changes.ts")],
  },
  "Items": {
    "add": ["Add an item", () => import("./commands/add.ts")],
    "get": ["Show an item", () => import("./commands/get.ts")],
    "update": ["Change an item", () => import("./commands/update.ts")],
    "delete": ["Delete items", () => import("./commands/delete.ts")],
    "history": ["Show the earlier values of an item", () => import("./commands/history.ts")],
  },
  "Collections": {
    "collections": ["List the collections", () => import("./commands/collections.ts")],
    "create": ["Define a collection, or add to its definition", () => import("./commands/create.ts")],
    "info": ["Show a collection's definition, size, memory and indexes", () => import("./commands/info.ts")],
    "check": ["Verify that the indexes agree with the items", () => import("./commands/check.ts")],
    "reindex": ["Rebuild, drop or replace indexes", () => import("./commands/reindex.ts")],
    "drop": ["Delete a collection and all that it holds", () => import("./commands/drop.ts")],
    "clear-locks": ["Release the maintenance locks", () => import("./commands/clear_locks.ts")],
  },
  "Interactive": {
    "web": ["Serve a live dashboard", () => import("./commands/web.ts")],
    "shell": ["Open a REPL with collections loaded", () => import("./commands/shell.ts")],
    "notes": ["Take notes with #tags, @mentions and URLs", () => import("./commands/notes.ts")],
  },
  "Set-up": {
    "server": ["Start, stop or inspect the local Redis server", () => import("./commands/server.ts")],
    "migrate": ["Copy collections written by Python redis-helper", () => import("./commands/migrate.ts")],
    "settings": ["Show the settings in force and their sources", () => import("./commands/settings.ts")],
    "download-examples": ["Write the example programs to a folder", () => import("./commands/download_examples.ts")],
    "download-scripts": ["Write the starter scripts to a folder", () => import("./commands/download_scripts.ts")],
  },
};

/** Every command by its name. */
export const COMMANDS: ReadonlyMap<string, Entry> = new Map(Object.values(COMMAND_GROUPS).flatMap(Object.entries));
