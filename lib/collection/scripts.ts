import type { Script } from "../redis/link.ts";
import { files } from "./lua.gen.ts";

/** Redis has no `require`, so a script carries the modules of `lua/lib` that it names, each run on first use. */
function bundle(name: string): string {
  const needed = new Set<string>();
  const collect = (source: string): void => {
    for (const [, module] of source.matchAll(/require\("(\w+)"\)/g)) {
      if (needed.has(module)) continue;
      needed.add(module);
      collect(files[`lib/${module}.lua`]);
    }
  };
  collect(files[`${name}.lua`]);
  return [
    "local require",
    "local loaded, modules = {}, {",
    ...[...needed].map((module) => `${module} = function()\n${files[`lib/${module}.lua`]}end,`),
    "}",
    "function require(name) loaded[name] = loaded[name] or modules[name]() return loaded[name] end",
    files[`${name}.lua`],
  ].join("\n");
}

function script(file: string, writes: boolean): Script {
  let source: string | undefined;
  return {
    writes,
    get source(): string {
      return source ??= bundle(file);
    },
  };
}

/** Each is `lua/<name>.lua`, whose header gives its arguments and replies. */
export const SCRIPTS = {
  add: script("add", true),
  update: script("update", true),
  delete: script("delete", true),
  get: script("get", false),
  find: script("find", false),
  count: script("count", false),
  random: script("random", false),
  inspect: script("inspect", false),
  record: script("record", true),
  define: script("define", true),
  build: script("build", true),
  clear: script("clear", true),
  verify: script("audit", false),
  repair: script("audit", true),
} as const;

/** Loaded with the connection. The rest are rare, and load on their first use. */
export const PRELOADED: readonly Script[] = (["add", "update", "delete", "get", "find", "count", "inspect"] as const)
  .map((name) => SCRIPTS[name]);
