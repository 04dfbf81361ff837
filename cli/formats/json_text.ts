/** What `JSON.stringify` leaves as it is, though it could drive a terminal. */
const UNESCAPED_CONTROL = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** `text`, which is JSON, with the same meaning and nothing in it that a terminal obeys. */
export function harmless(text: string): string {
  return text.replace(UNESCAPED_CONTROL, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The nearest thing to `value` that JSON has. */
function plain(value: unknown): unknown {
  if (typeof value === "bigint") return (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON(String(value));
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
  if (ArrayBuffer.isView(value)) return Array.from(value as Uint8Array);
  return value instanceof RegExp ? String(value) : value;
}

/** Any stored value as JSON for people and other programs: a date in ISO 8601, a bigint in full, a `Set` as a list. */
export function jsonText(value: unknown, indent?: number): string {
  const path: { original: unknown; written: unknown }[] = [];
  function replace(this: unknown, _key: string, original: unknown): unknown {
    if (typeof original !== "object" || original === null) return plain(original);
    while (path.length > 0 && path.at(-1)!.written !== this) path.pop();
    if (path.some((step) => step.original === original)) return "[Circular]";
    path.push({ original, written: plain(original) });
    return path.at(-1)!.written;
  }
  return harmless(JSON.stringify(value ?? null, replace, indent));
}
