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
  "admin",
  "collection.ts",
  "mod.ts",
];

interface Module {
  specifier: string;
  dependencies?: Partial<Record<"code" | "type", { specifier?: string }>>[];
}

/** Asks Deno, so that the imports are the ones that it would follow. */
export function readGraph(root: string): Graph {
  const base = pathToFileURL(join(resolve(root), "/")).href;
  const files = ["lib", "cli"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => pathToFileURL(resolve(root, folder, name)).href)
  );
  const everything = Deno.makeTempFileSync({ suffix: ".ts" });
  try {
    Deno.writeTextFileSync(everything, files.map((file) => `import ${JSON.stringify(file)};\n`).join(""));
    const json = execFileSync(Deno.execPath(), ["info", "--json", everything], { cwd: root, maxBuffer: Infinity });
    const own = (url?: string): string[] => url?.startsWith(base) ? [url.slice(base.length)] : [];
    return new Map((JSON.parse(String(json)).modules as Module[]).flatMap(({ specifier, dependencies = [] }) => {
      const imported = dependencies.flatMap(({ code, type }) => [code, type].flatMap((to) => own(to?.specifier)));
      return own(specifier).map((file) => [file, [...new Set(imported)]]);
    }));
  } finally {
    Deno.removeSync(everything);
  }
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
  if (from.startsWith("cli/") && /^lib\/(collection|redis|time)\//.test(to)) {
    return [`${from} imports ${to}, which cli/ may reach only through mod.ts or lib/internal.ts`];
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
