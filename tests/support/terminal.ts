const PATIENCE_MS = 30_000;

// The shell outlives the command, so the last screen stays readable, and it notes the terminal's modes on both sides.
const WRAPPER = `dir=$1; shift; trap : INT
stty -g > "$dir/before"; "$@"; code=$?; stty -g > "$dir/after"
echo $code > "$dir/code.part"; mv "$dir/code.part" "$dir/code"; exec sleep 300`;

export interface TerminalOptions {
  /** Added to the environment of the tests. */
  env?: Record<string, string>;
  cwd?: string;
  columns?: number;
  rows?: number;
}

/**
 * A command running in a real pseudo-terminal, on a tmux server of its own.
 *
 *     await using terminal = await Terminal.start([Deno.execPath(), "run", "-A", script]);
 *     await terminal.waitFor("Name:");
 *     await terminal.enter("Ada");
 *     assert.equal(await terminal.exitCode(), 0);
 */
export class Terminal implements AsyncDisposable {
  private constructor(private readonly dir: string, private readonly options: TerminalOptions) {}

  static async start(command: string[], options: TerminalOptions = {}): Promise<Terminal> {
    const terminal = new Terminal(await Deno.makeTempDir({ prefix: "rh-tty-" }), options);
    const size = ["-x", String(options.columns ?? 100), "-y", String(options.rows ?? 40)];
    // From a file, because tmux takes an argument that ends in ";" for the end of its own command.
    const quoted = [terminal.dir, ...command].map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
    await Deno.writeTextFile(`${terminal.dir}/run.sh`, `set -- ${quoted}\n${WRAPPER}\n`);
    await terminal.tmux("new-session", "-d", ...size, "sh", `${terminal.dir}/run.sh`);
    return terminal;
  }

  /** Types `text` as it is. */
  async type(text: string): Promise<void> {
    const bytes = [...new TextEncoder().encode(text)].map((byte) => byte.toString(16));
    if (bytes.length > 0) await this.tmux("send-keys", "-H", ...bytes);
  }

  /** Types `text`, then Enter. */
  enter(text = ""): Promise<void> {
    return this.type(`${text}\r`);
  }

  /** Presses keys by their tmux names: `Enter`, `Tab`, `Up`, `BSpace`, `C-c`. */
  async press(...keys: string[]): Promise<void> {
    await this.tmux("send-keys", ...keys);
  }

  /** The text on the screen and above it, with wrapped lines joined and no trailing spaces. */
  async screen(): Promise<string> {
    return (await this.tmux("capture-pane", "-p", "-J", "-S", "-")).replace(/ +$/gm, "").trimEnd();
  }

  /** Waits until the screen shows `expected`, and returns the screen. `$` in a pattern is the end of the last line. */
  waitFor(expected: string | RegExp): Promise<string> {
    return this.poll(String(expected), async () => {
      const screen = await this.screen();
      return (typeof expected === "string" ? screen.includes(expected) : expected.test(screen)) ? screen : undefined;
    });
  }

  /** Waits for the command to end. */
  exitCode(): Promise<number> {
    return this.poll("the command to end", () => this.note("code").then(Number, () => undefined));
  }

  /** Waits for the command to end; true if it left echo, line editing and the cursor as it found them. */
  async isSane(): Promise<boolean> {
    await this.exitCode();
    const cursor = await this.tmux("display-message", "-p", "#{cursor_flag}");
    return await this.note("before") === await this.note("after") && cursor.trim() === "1";
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.tmux("kill-server");
    await Deno.remove(this.dir, { recursive: true });
  }

  private note(name: string): Promise<string> {
    return Deno.readTextFile(`${this.dir}/${name}`);
  }

  private async poll<T>(awaited: string, look: () => Promise<T | undefined>): Promise<T> {
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
      const found = await look();
      if (found !== undefined) return found;
      await new Promise((resolve) => setTimeout(resolve, 30));
    }
    throw new Error(`Waited in vain for ${awaited}. The screen:\n${await this.screen()}`);
  }

  private async tmux(...args: string[]): Promise<string> {
    const { success, stdout, stderr } = await new Deno.Command("tmux", {
      args: ["-u", "-L", "test", "-f", "/dev/null", ...args],
      env: { ...this.options.env, TMUX_TMPDIR: this.dir, TMUX: "" },
      cwd: this.options.cwd,
    }).output();
    if (!success) throw new Error(`tmux ${args[0]}: ${new TextDecoder().decode(stderr)}`);
    return new TextDecoder().decode(stdout);
  }
}
