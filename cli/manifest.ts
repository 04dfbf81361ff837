import { files } from "./manifest.gen.ts";

interface Manifest {
  name: string;
  version: string;
  exports: Record<string, string>;
  imports: Record<string, string>;
}

/** This package's `deno.json`. It is embedded, because `deno pack` leaves the file out. */
export const manifest: Manifest = JSON.parse(files["deno.json"]);
