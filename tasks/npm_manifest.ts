/** `package.json`, which npm needs in the repository to install from it or to pack it. It is derived from `deno.json`. */
interface DenoManifest {
  name: string;
  version: string;
  license: string;
  exports: Record<string, string>;
  imports: Record<string, string>;
}

/** Not a `devDependency`, which Deno would download for everyone. */
export const COMPILER = "typescript@7.1.2";

/** The range for Node.js is that of `@inquirer/prompts`, the strictest of our dependencies. `test:install` checks it. */
const ENGINES = { node: "^22.22.2 || ^24.15.0 || >=26.0.0", bun: ">=1.2.23" };

const built = (path: string, extension: string): string => path.replace(/^\.\/(.*)\.ts$/, `./dist/npm/$1${extension}`);

/** The name and the range of each package in an import map. */
export function npmDependencies(imports: Record<string, string>): string[][] {
  return Object.values(imports).map((source) => /^npm:(.+)@(.*)$/.exec(source)!.slice(1));
}

/** The text of `package.json`. */
export function npmManifest({ name, version, license, exports, imports }: DenoManifest): string {
  const entries = Object.entries(exports)
    .map(([entry, path]) => [entry, { types: built(path, ".d.ts"), default: built(path, ".js") }]);
  const manifest = {
    "//": "Generated from deno.json by `deno task embed`. Do not edit.",
    name,
    version,
    license,
    type: "module",
    engines: ENGINES,
    types: built(exports["."], ".d.ts"),
    exports: Object.fromEntries(entries),
    bin: { rh: "dist/npm/cli/bin.js" },
    files: ["dist/npm", "docs"],
    scripts: { prepare: `npm exec --yes --package=${COMPILER} -- tsc --project tasks/tsconfig.npm.json` },
    dependencies: Object.fromEntries(npmDependencies(imports)),
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}
