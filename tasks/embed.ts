/**
 * Embeds the assets in generated modules, because a package imported from JSR has no files to read at run time.
 * With `--check` it changes nothing and fails when a module is stale.
 */
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { npmManifest } from "./npm_manifest.ts";

/** Generated module → the file or folder that it holds. */
const MODULES: Record<string, string> = {
  "lib/collection/storage/lua.gen.ts": "lua",
  "lib/settings/defaults.gen.ts": "settings.ini",
  "cli/examples.gen.ts": "examples",
  "cli/manifest.gen.ts": "deno.json",
  "cli/web/assets.gen.ts": "cli/web/assets",
};

const root = join(import.meta.dirname!, "..");

function readAll(source: string): Record<string, string> {
  const read = (path: string): string => Deno.readTextFileSync(path).replaceAll("\r\n", "\n");
  if (statSync(source).isFile()) return { [basename(source)]: read(source) };
  const names = readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(source, name)).isFile())
    .map((name) => name.replaceAll("\\", "/"));
  return Object.fromEntries(names.sort().map((name) => [name, read(join(source, name))]));
}

function refresh(file: string, text: string): void {
  const path = join(root, file);
  if (existsSync(path) && Deno.readTextFileSync(path).replaceAll("\r\n", "\n") === text) return;
  if (Deno.args.includes("--check")) {
    console.error(`${file} is stale: run \`deno task embed\``);
    Deno.exitCode = 1;
  } else Deno.writeTextFileSync(path, text);
}

for (const [module, source] of Object.entries(MODULES)) {
  const files = readAll(join(root, source));
  const text = `// Generated from ${source} by \`deno task embed\`. Do not edit.\n` +
    `export const files: Record<string, string> = ${JSON.stringify(files, null, 2)};\n`;
  refresh(module, text);
}
refresh("package.json", npmManifest(JSON.parse(Deno.readTextFileSync(join(root, "deno.json")))));
