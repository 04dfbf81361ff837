/** Part of `deno task check`: fails if `lib` or `cli` has an import cycle, or an import that breaks the layering. */
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** Each file's path from the root, with those of the files that it imports, for values or for types, at once or lazily. */
export type Graph = Map<string, string[]>;

/** The layers of `lib/collection`, lowest first. */
const LAYERS = [
  "item",
  "definition",
  "storage",
  "columns",
  "source",
  "query",
  "write",
  "feed",
  "admin",
  "collection.ts",
  "transaction.ts",
  "mod.ts",
];

/**
 * What `cli/` may import from `lib/`. Collections, connections and time come only through `lib/internal.ts`, or through
 * the root's `mod.ts`. The rest are helpers that know nothing of Redis, and `rh --help` loads some without the others.
 */
const OPEN_TO_CLI = /^lib\/((internal|errors|limits|options)\.ts$|(input|prompts|runtime|settings)\/)/;

interface Module {
  specifier: string;
  dependencies?: Partial<Record<"code" | "type", { specifier?: string }>>[];
}

/** Asks Deno for every module that these files lead to, so that the imports are the ones that it would follow. */
function modulesOf(root: string, urls: string[]): Module[] {
  const entry = Deno.makeTempFileSync({ suffix: ".ts" });
  try {
    Deno.writeTextFileSync(entry, urls.map((url) => `import ${JSON.stringify(url)};\n`).join(""));
    const json = execFileSync(Deno.execPath(), ["info", "--json", entry], { cwd: root, maxBuffer: Infinity });
    return JSON.parse(String(json)).modules;
  } finally {
    Deno.removeSync(entry);
  }
}

/**
 * The npm packages that the package's exports lead to, at once or lazily. JSR takes these for its dependencies, so a
 * package that is loaded in any other way would be missing from an installation.
 */
export function packagesInGraph(root: string, exports: string[]): string[] {
  const modules = modulesOf(root, exports.map((file) => pathToFileURL(resolve(root, file)).href));
  const imported = modules.flatMap(({ dependencies = [] }) => dependencies.map(({ code }) => code?.specifier ?? ""));
  return [...new Set(imported.flatMap((specifier) => /^npm:\/?(@?[^@]+)@/.exec(specifier)?.[1] ?? []))].sort();
}

/** The imports among the files of `lib` and `cli`. */
export function readGraph(root: string): Graph {
  const base = pathToFileURL(join(resolve(root), "/")).href;
  const files = ["lib", "cli"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => pathToFileURL(resolve(root, folder, name)).href)
  );
  const own = (url?: string): string[] => url?.startsWith(base) ? [url.slice(base.length)] : [];
  return new Map(
    modulesOf(root, files).flatMap(({ specifier, dependencies = [] }) => {
      const imported = dependencies.flatMap(({ code, type }) => [code, type].flatMap((to) => own(to?.specifier)));
      return own(specifier).map((file) => [file, [...new Set(imported)]]);
    }),
  );
}

function cycles(graph: Graph): string[] {
  const [found, done] = [[] as string[], new Set<string>()];
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) found.push(`A cycle: ${[...path.slice(path.indexOf(file)), file].join(" → ")}`);
    else if (!done.has(file)) {
      for (const next of graph.get(file) ?? []) visit(next, [...path, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return found;
}

const layerOf = (file: string): string | undefined => /^lib\/collection\/([^/]+)/.exec(file)?.[1];

function trespass(from: string, to: string): string[] {
  if (from.startsWith("cli/") && to.startsWith("lib/") && !OPEN_TO_CLI.test(to)) {
    return [`${from} imports ${to}, which cli/ may reach only through mod.ts or lib/internal.ts`];
  }
  if (from.startsWith("lib/") && to.startsWith("cli/")) return [`${from} imports ${to}, but lib/ must not need cli/`];
  if (layerOf(from) === "query" && to === "lib/collection/storage/scripts.ts") {
    return [`${from} imports ${to}, but a query reaches Redis only through source/`];
  }
  const [lower, upper] = [layerOf(from), layerOf(to)];
  const upwards = lower && upper && LAYERS.includes(lower) && LAYERS.indexOf(upper) > LAYERS.indexOf(lower);
  return upwards ? [`${from} imports ${to}, but the layer ${upper} is above ${lower}`] : [];
}

/** One line for each broken rule. */
export function problems(graph: Graph): string[] {
  const strays = [...graph.keys()].filter((file) => layerOf(file) && !LAYERS.includes(layerOf(file)!));
  return [
    ...cycles(graph),
    ...strays.map((file) => `${file} is in none of the layers: ${LAYERS.join(", ")}`),
    ...[...graph].flatMap(([from, imported]) => imported.flatMap((to) => trespass(from, to))),
  ];
}

if (import.meta.main) {
  const found = problems(readGraph("."));
  for (const problem of found) console.error(problem);
  Deno.exit(found.length > 0 ? 1 : 0);
}
