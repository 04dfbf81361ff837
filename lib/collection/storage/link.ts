/**
 * Redis has no `require`, so a script is sent with the modules of `lua/lib/` that it needs, and a small `require` of its
 * own. Each module is included exactly as written, as the body of a function, which gives it its own scope. As in
 * ordinary Lua, a module runs when it is first required, and at most once in a call of the script.
 *
 * Redis runs a script from its first line on every call, so a module that a common call does not need is best required
 * at the place where it is used.
 */

const REQUIRE = `local modules, loaded = {}, {}
local function require(name)
  if not loaded[name] then loaded[name] = modules[name]() end
  return loaded[name]
end
`;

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

  const script = read(`${name}.lua`);
  const included = Array.from(modules, ([module, source]) => `modules["${module}"] = function()\n${source}\nend\n`);
  return REQUIRE + included.join("") + script;
}
