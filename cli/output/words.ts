const SHORT = 40;

/** `20000` as `20,000`. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `1 item`, `20,000 items`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A user's text in quotes, cut short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > SHORT ? `${text.slice(0, SHORT)}…` : text);
}
