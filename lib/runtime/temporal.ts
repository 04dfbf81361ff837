// This is a plain import, although most runtimes do not need it. JSR finds a package's dependencies by its imports, and
// a top-level `await import()` would keep CommonJS programs from loading this package.
import { Temporal as polyfill } from "temporal-polyfill";

/** The runtime's `Temporal`, or a polyfill where there is none. The global scope is left alone. */
export const Temporal: typeof globalThis.Temporal = globalThis.Temporal ??
  polyfill as unknown as typeof globalThis.Temporal;
