/** Turns a flat reply such as `[field, value, field, value]` into pairs. */
export function pairs<Part>(flat: readonly Part[]): [Part, Part][] {
  return Array.from({ length: flat.length >> 1 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
}
