/**
 * Redis has no `require`, so a script is sent with a small one of its own, which holds the modules of `lua/lib/` that the
 * script needs. Each module is included exactly as written, as one branch of an `if`, which gives it its own scope. As
 * in ordinary Lua, a module runs when it is first required, and at most once in a call of the script.
 *
 * Redis runs a script from its first line on every call, and each function that a module defines is made anew. That is
 * a good part of the cost of a single write. So a module that a common call does not need is best required at the place
 * where it is used.
 */

function withRequire(modules: ReadonlyMap<string, string>, script: string): string {
  const branches = Array.from(modules, ([name, source]) => `if name == "${name}" then\n${source}\nend\n`);
  return `local require
do
local function run_module(name)
${branches.join("")}end
local loaded = {}
function require(name)
  local module = loaded[name] or run_module(name)
  loaded[name] = module
  return module
end
end
${script}`;
}

/** The source of the script `name`, ready for Redis. `files` has the text of each file in `lua/`, by its path there. */
export function linkScript(files: Readonly<Record<string, string>>, name: string): string {
  const modules = new Map<string, string>();

  function read(path: string): string {
    const source = files[path];
    if (source === undefined) throw new Error(`The script ${name} needs lua/${path}, which does not exist`);
    for (const [, module] of source.matchAll(/\brequire\("([\w/]+)"\)/g)) {
      if (!modules.has(module)) modules.set(module, "").set(module, read(`lib/${module}.lua`));
    }
    return source;
  }

  return withRequire(modules, read(`${name}.lua`));
}
