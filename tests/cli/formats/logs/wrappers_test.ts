/** Every format inside every wrapper. */
import { assert } from "../../../support/assert.ts";
import { imported, read } from "../read.ts";

const OUTER = "2024-03-14T09:31:00.123456789Z";
const docker = (text, stream = "stdout") => JSON.stringify({ log: text, stream, time: OUTER });

/** How each wraps a line, and what it adds to the item. */
const WRAPPERS = {
  colours: [(line) => `\x1b[32m${line.slice(0, 9)}\x1b[0m${line.slice(9)}`, {}],
  compose: [(line) => `\x1b[36mapi-1  | \x1b[0m${line}`, { container: "api-1" }],
  composeWithTimes: [(line) => `api-1  | ${OUTER} ${line}`, { container: "api-1" }],
  timestamps: [(line) => `${OUTER} ${line}`, {}],
  kubectl: [(line) => `[pod/api-7d9f/api] ${line}`, { pod: "api-7d9f", container: "api" }],
  docker: [(line) => docker(`${line}\n`), { stream: "stdout", time: OUTER }],
  cri: [(line) => `${OUTER} stderr F ${line}`, { stream: "stderr" }],
  syslog: [(line) => `Mar 14 09:31:00 web1 shop[7]: ${line}`, { host: "web1", app: "shop", time: "Mar 14 09:31:00" }],
  rsyslog: [(line) => `2024-03-14T09:31:00.123456+00:00 web1 shop: ${line}`, { host: "web1", app: "shop" }],
  rfc5424: [(line) => `<14>1 2024-03-14T09:31:00Z web1 shop - - - ${line}`, { host: "web1", app: "shop" }],
};

const TRACE = ["TypeError: bad price", "\tat total (cart.js:7:3)"];
/** A record at 09:30:01 UTC, and some of its fields when the trace follows it. */
const FORMATS = {
  access: ['192.0.2.1 - - [14/Mar/2024:09:30:01 +0000] "GET /a HTTP/1.1" 500 12 "-" "curl"', {
    ip: "192.0.2.1",
    user: undefined,
    status: 500,
  }],
  json: ['{"level":50,"time":1710408601000,"msg":"failed"}', { level: 50, msg: "failed", stack: TRACE.join("\n") }],
  logfmt: ["ts=2024-03-14T09:30:01Z level=error ms=7", { level: "error", ms: 7, stack: TRACE.join("\n") }],
  text: ["2024-03-14 09:30:01,000 ERROR failed", { level: "ERROR", message: ["failed", ...TRACE].join("\n") }],
};

const pick = (item, like) => Object.fromEntries(Object.keys(like).map((name) => [name, item[name]]));

Deno.test("a wrapper comes off, what it says is kept, and the record's own time counts", async () => {
  for (const [wrapper, [wrap, added]] of Object.entries(WRAPPERS)) {
    for (const [format, [line, fields]] of Object.entries(FORMATS)) {
      const { items, times } = await imported([line, ...TRACE, line].map((line) => `${wrap(line)}\n`).join(""));
      const expected = { ...fields, ...added };
      const both = ["2024-03-14T09:30:01", "2024-03-14T09:30:01"];
      assert.deepEqual([pick(items[0], expected), times], [expected, both], `${format} in ${wrapper}`);
    }
  }
});

Deno.test("a wrapper's time dates lines that have none, and each line in no format is an item", async () => {
  for (const wrapper of ["composeWithTimes", "timestamps", "docker", "cri"]) {
    for (const lines of [["Listening on port 80", "order paid, twice"], ["INFO:root:ready", "ERROR:root:failed"]]) {
      const { items, times, notes } = await imported(lines.map((line) => `${WRAPPERS[wrapper][0](line)}\n`).join(""));
      assert.deepEqual(items.map(({ message }) => message), lines.map((line) => line.split(":").at(-1)), wrapper);
      assert.deepEqual([times[1], notes], ["2024-03-14T09:31:00.123Z", ""], wrapper);
    }
  }
});

Deno.test("each container has its own format, and its own traces", async () => {
  const lines = [
    "Attaching to api-1, db-1, web-1",
    `api-1  | ${FORMATS.text[0]}`,
    `db-1   | ${FORMATS.json[0]}`,
    "api-1  | Traceback (most recent call last):",
    `web-1  | ${FORMATS.access[0]}`,
    `db-1   | ${TRACE[0]}`,
    "api-1  | any words",
    "cache  | ready",
    "cache  | set",
  ];
  const items = await read(`${lines.join("\n")}\n`);
  assert.deepEqual(items.map(({ container, message, stack, status }) => [container, message ?? stack ?? status]), [
    [undefined, lines[0]],
    ["api-1", "failed\nTraceback (most recent call last):\nany words"],
    ["db-1", TRACE[0]],
    ["web-1", 500],
    ["cache", "ready"],
    ["cache", "set"],
  ]);
});

Deno.test("containers are told from a table with bars, also if their names have no numbers", async () => {
  assert.deepEqual(await read("api  | Listening on 80\ndb   | ready\n"), [
    { container: "api", message: "Listening on 80" },
    { container: "db", message: "ready" },
  ]);
  assert.deepEqual(await read("name  | home town\nalice | Oslo\n"), [{ "name": "alice", "home town": "Oslo" }]);
});

Deno.test("a line that the runtime split is joined, also around the other stream's lines", async () => {
  const [json] = FORMATS.json;
  const files = [
    [docker(json.slice(0, 20)), docker("other\n", "stderr"), docker(`${json.slice(20)}\n`)],
    [`${OUTER} stdout P ${json.slice(0, 20)}`, `${OUTER} stderr F other`, `${OUTER} stdout F ${json.slice(20)}`],
  ];
  for (const lines of files) {
    const items = await read(`${lines.join("\n")}\n`);
    assert.deepEqual(items.map(({ msg, message }) => msg ?? message), ["failed", "other"]);
  }
  assert.equal((await read(`${files[0].join("\n")}\n`))[0].log, `${json}\n`);
});

Deno.test("a system's log stays syslog though a few programs write other formats to it", async () => {
  const messages = ["session opened", FORMATS.logfmt[0], "error: no space", "job ran"];
  const { format, items } = await imported(
    messages.map((text, i) => `Mar 14 09:31:00 web1 app${i}: ${text}\n`).join(""),
  );
  assert.deepEqual([format, items.map(({ message }) => message)], ["syslog", messages]);
});

Deno.test("beside a program that syslog carries, the others' lines are read as ever", async () => {
  const lines = [`a nginx: ${FORMATS.access[0]}`, "a kernel: zones:", "a kernel:   DMA\nand more"];
  const log = [...Array(200).fill(lines[0]), ...lines, `b nginx: ${FORMATS.access[0]}`];
  const items = (await read(log.map((line) => `Mar 14 09:31:00 ${line}\n`).join(""))).slice(200);
  assert.deepEqual(items.map(({ status, message }) => status ?? message), [500, "zones:", "  DMA\nand more", 500]);
});

Deno.test("--format and --pattern apply inside a wrapper, unless they fit the whole line", async () => {
  const log = `api-1  | ${FORMATS.access[0]}\n`.repeat(2);
  assert.equal((await read(log, { format: "access" }))[0].container, "api-1");
  assert.deepEqual((await read(log, { pattern: String.raw`^(?<ip>[\d.]+) ` }))[0], {
    container: "api-1",
    ip: "192.0.2.1",
  });
  assert.deepEqual((await read(log, { pattern: String.raw`^(?<name>\S+) +\|` }))[0], { name: "api-1" });
  assert.deepEqual(await read("\x1b[1ma-1 | b\n", { format: "lines" }), [{ message: "\x1b[1ma-1 | b" }]);
  assert.deepEqual(await read("\x1b[31mE\x1b[0m\n", { pattern: String.raw`^\x1b\[(?<colour>\d+)m` }), [{ colour: 31 }]);
});
