/** Whether a person is at the keyboard and can see a prompt. */
export function isInteractive(): boolean {
  return Deno.stdin.isTerminal() && (Deno.stderr.isTerminal() || Deno.stdout.isTerminal());
}

/** The width of the terminal, or 80 without one. */
export function screenWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}

/** Writes where prompts go: to stderr, which keeps piped results clean, unless only stdout reaches the person. */
export function show(text: string): void {
  const target = isInteractive() && !Deno.stderr.isTerminal() ? Deno.stdout : Deno.stderr;
  let rest = new TextEncoder().encode(text);
  while (rest.length > 0) rest = rest.subarray(target.writeSync(rest));
}
