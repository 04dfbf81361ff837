// Generated from lua by `deno task embed`. Do not edit.
export const files: Record<string, string> = {};
