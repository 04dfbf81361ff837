/** Tells a stack trace from other lines that fit no format. */

/** How a trace begins, or goes on at the left margin, in Java, JavaScript, Python, Ruby, Go, PHP, .NET and Rust. */
const AT_MARGIN = new RegExp(
  `^(?:${
    [
      String.raw`(?:Uncaught |Unhandled exception\. )?[\w$.:\\]{0,200}(?:Error|Exception|Throwable)\b(?::|$| [[(])`,
      String.raw`(?:Caused by|Suppressed|Stack trace|stack backtrace|panic|fatal error):`,
      String.raw`Traceback \(|Exception in thread |During handling of the above |The above exception was `,
      String.raw`goroutine \d+ \[|created by \S|thread '.{0,200}' panicked |--- End of |\.\.\. \d+ more`,
      String.raw`at \S{1,500}(?: ?\(|:\d)|#\d+ \S|\S{1,500}:\d+:in [\x60']`,
    ].join("|")
  })`,
);
/** Python's last line, a function's name in Go, and the brace that ends an error's properties in Node.js. */
const AFTER_FRAMES =
  /^(?:[A-Za-z_][\w.]{0,200}(?:: |$)|[\w./*()-]{1,300}\.[\w.*()[\]-]{1,200}(?:\(.*\))?$|[}\]]$|exit status \d+$)/;

/** Whether a line belongs to a trace. `isInTrace` says that the line before it did. */
export function looksLikeTrace(text: string, isInTrace: boolean): boolean {
  return text[0] === " " || text[0] === "\t" || AT_MARGIN.test(text) || (isInTrace && AFTER_FRAMES.test(text));
}
