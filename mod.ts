/**
 * Keep, index and question records in plain Redis. Start with {@linkcode Collection}.
 *
 * @module
 */
export * from "./lib/collection/mod.ts";
export * from "./lib/errors.ts";
export * from "./lib/redis/mod.ts";
export * from "./lib/time/mod.ts";
