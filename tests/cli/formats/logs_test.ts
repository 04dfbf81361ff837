import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { FILE_FORMATS } from "../../../cli/formats/detect.ts";
import { RedisHelperError } from "../../../lib/errors.ts";
import { assert } from "../../support/assert.ts";
import { imported, read } from "./read.ts";

const TIME = "14/Mar/2024:09:30:01 +0100";
const PATTERN = String.raw`^\[(?<time>.+?)\] (?P<level>\w+) (?<ms>\d+) (?<message>.*)`;
const SAMPLES = {
  access: `192.0.2.1 - Zoë [${TIME}] "GET /a?b=1 HTTP/1.1" 200 512 "-" "Mozilla/5.0 (X11; Linux, x)"\n`,
  syslog: "2024-03-14T09:30:01+01:00 web sshd[7]: Zoë came, and left\n\tat once\n",
  logfmt: 'ts=2024-03-14T08:30:01Z level=info msg="Zoë \\"came\\"" ms=3\n',
  w3c: "#Version: 1.0\n#Fields: date time sc-status cs-username cs(Referer)\n2024-03-14 08:30:01 200 Zoë -\n",
  pattern: "[2024-03-14 08:30:01] INFO 3 Zoë came\n",
};
const ITEMS = {
  access: {
    ...{ ip: "192.0.2.1", user: "Zoë", time: TIME, method: "GET", path: "/a", query: "b=1", protocol: "HTTP/1.1" },
    ...{ status: 200, bytes: 512, agent: "Mozilla/5.0 (X11; Linux, x)" },
  },
  syslog: {
    time: "2024-03-14T09:30:01+01:00",
    host: "web",
    app: "sshd",
    pid: 7,
    message: "Zoë came, and left\n\tat once",
  },
  logfmt: { ts: "2024-03-14T08:30:01Z", level: "info", msg: 'Zoë "came"', ms: 3 },
  w3c: { "date": "2024-03-14", "time": "08:30:01", "sc-status": 200, "cs-username": "Zoë" },
  pattern: { time: "2024-03-14 08:30:01", level: "INFO", ms: 3, message: "Zoë came" },
};
const flagsFor = (format) => format === "pattern" ? { pattern: PATTERN } : {};

Deno.test("each format is recognised and dated, however the file is saved", async () => {
  const forms = {
    clean: (text) => text,
    unended: (text) => text.trimEnd(),
    spaced: (text) => `\n${text}\n \n`,
    crlf: (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
    cr: (text) => text.replaceAll("\n", "\r"),
    utf16: (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    utf16BigEndian: (text) => Buffer.from(text, "utf16le").swap16(),
    windows1252: (text) => Buffer.from(text, "latin1"),
    gzip: (text) => gzipSync(text),
  };
  for (const [name, sample] of Object.entries(SAMPLES)) {
    for (const [form, save] of Object.entries(forms)) {
      const { format, items, times } = await imported(save(sample.repeat(2)), flagsFor(name));
      assert.deepEqual([format, items, times[1]], [name, [ITEMS[name], ITEMS[name]], "2024-03-14T08:30:01"], form);
    }
    const { items, times } = await imported(`nux, x)"\n${sample.repeat(2)}`, flagsFor(name));
    assert.deepEqual([items, times[0]], [[{ message: 'nux, x)"' }, ITEMS[name], ITEMS[name]], "2024-03-14T08:30:01"]);
  }
});

Deno.test("an access log's odd lines lose nothing, and a cut one goes as far as it does", async () => {
  const tails = [
    String.raw`"\x16\x03\x01" 400 157 "-" "-"`,
    `"-" 408 -`,
    String.raw`"GET /caf\xC3\xA9 x\xFF HTTP/2.0" 200 1 "http://a/" "a \"b\" \x22c" "203.0.113.9" rt=0.2`,
    `"GET / HTTP/1.1" 200 1 "-" "Mozil`,
  ];
  const [tls, timeout, odd, cut] = await read(
    tails.map((tail) => `a.example:443 ::1 - - [${TIME}] ${tail}\n`).join(""),
  );
  const start = { vhost: "a.example:443", ip: "::1", time: TIME };
  assert.deepEqual(tls, { ...start, request: String.raw`\x16\x03\x01`, status: 400, bytes: 157 });
  assert.deepEqual(timeout, { ...start, status: 408 });
  assert.deepEqual([odd.path, odd.agent, odd.extra], ["/café x\\xFF", 'a "b" "c', '"203.0.113.9" rt=0.2']);
  assert.deepEqual([cut.status, cut.agent], [200, "Mozil"]);
});

Deno.test("syslog gives the level and the facility where a line has them", async () => {
  const lines = [
    '<165>1 2024-03-14T09:30:01.003Z web app - ID47 [a@1 b="]"] \ufeffstarted',
    "<34>Mar  4 09:30:01 web su: failed",
    "Mar 14 09:30:01 box daemon.warn dnsmasq[12]: full",
    "-- Boot 0123 --",
    "Mar 14 09:30:01 web last message repeated 2 times",
  ];
  assert.deepEqual((await read(lines.join("\n"))).map(({ time: _, ...rest }) => rest), [
    {
      host: "web",
      app: "app",
      level: "notice",
      facility: "local4",
      msgid: "ID47",
      data: '[a@1 b="]"]',
      message: "started",
    },
    { host: "web", app: "su", level: "crit", facility: "auth", message: "failed" },
    { host: "box", app: "dnsmasq", pid: 12, level: "warning", facility: "daemon", message: "full" },
    { host: "web", message: "last message repeated 2 times" },
  ]);
});

Deno.test("a time without a year is not after the file's last change, and passes New Year", async () => {
  const log = ["Dec 31 23:59:58", "Jan  1 00:00:00", "Dec 31 23:59:59", "Jan  1 00:00:01"]
    .map((time) => `${time} web app: x\n`).join("");
  const years = async (flags) => (await imported(log, flags)).times.map((time) => time.slice(0, 4)).join(" ");
  assert.equal(await years({ changed: "2024-01-02" }), "2023 2024 2023 2024");
  assert.equal(await years({ year: "2019" }), "2019 2020 2019 2020");
  const leap = await imported("Feb 29 09:15:01 web app: x\n", { changed: "2023-06-01" });
  assert.deepEqual(leap.times, ["2020-02-29T09:15:01"]);
  assert.match(leap.notes, /dated in 2020.*--year/);
});

Deno.test("W3C fields can change on the way, and their times are UTC's", async () => {
  const log = '#Fields: date time a\n2024-03-14 09:30:01 "x y"\n#Fields: b date time\n1\t2024-03-14\t09:30:02\n1 2\n';
  const { items, times } = await imported(log, { tz: undefined });
  assert.deepEqual([items[0].a, items[1].b, times[0]], ["x y", 1, "2024-03-14T09:30:01"]);
  assert.deepEqual(items[2], { message: "1 2" });
});

Deno.test("text in no known format is refused with the ways to read it", async () => {
  const logs = ["[    0.000000] Linux version 6.1.0, built with gcc", "The server has started and is listening"];
  for (const line of logs) {
    for (const name of ["-", "app.log.1"]) {
      await assert.rejects(read(`${line}\n`.repeat(3), { name }), /--pattern.*--format lines/, `${name}: ${line}`);
    }
    assert.deepEqual(await read(`${line}\n\n`, { format: "lines" }), [{ message: line }]);
  }
  const refusal = (line) => read(`${line}\n`.repeat(3)).catch(({ message }) => /--pattern '(.*)'/.exec(message)?.[1]);
  assert.equal(await refusal(logs[1]), undefined);
  const suggested = await read(`${logs[0]}\n`, { pattern: await refusal(logs[0]) });
  assert.deepEqual(suggested, [{ uptime: 0, message: "Linux version 6.1.0, built with gcc" }]);
  await assert.rejects(read("started\n", { pattern: PATTERN }), /"started" is not a line that --pattern matches/);
  assert.deepEqual(await read(`line\n${SAMPLES.logfmt}`, { name: "a.csv" }), [{ line: SAMPLES.logfmt.trim() }]);
});

const unit = fc.constantFrom(...'aZ é€😀"\\=[]:,;-#?x2');
/** Text that stays text in any column. */
const words = fc.string({ unit, maxLength: 12 }).map((text) => `w${text}w`);
const token = words.map((text) => text.replace(/[\s[\]:?"]/g, ""));
const number = fc.nat(99999);
const nginxQuoted = (text) =>
  [...Buffer.from(text)].map((byte) =>
    byte > 126 || byte === 34 || byte === 92 ? `\\x${byte.toString(16).toUpperCase()}` : String.fromCharCode(byte)
  ).join("");
const apacheQuoted = (text) => text.replace(/["\\]/g, "\\$&");
const ISO = "2024-03-14T09:30:01Z";

/** For each format the fields to vary, those that are fixed, and how a writer of that format writes them. */
const WRITERS = {
  access: [
    { path: token, query: token, bytes: number, referer: words, agent: words },
    { ip: "192.0.2.1", time: TIME, method: "GET", protocol: "HTTP/1.1", status: 200 },
    ({ path, query, bytes, referer, agent }) => {
      const quoted = bytes % 2 ? nginxQuoted : apacheQuoted;
      const request = `GET ${quoted(path)}?${quoted(query)} HTTP/1.1`;
      return `192.0.2.1 - - [${TIME}] "${request}" 200 ${bytes} "${quoted(referer)}" "${quoted(agent)}"`;
    },
  ],
  syslog: [
    { host: token, app: token, pid: number, message: fc.array(words, { minLength: 1 }).map((all) => all.join("\n")) },
    { time: ISO, level: "info", facility: "user" },
    ({ host, app, pid, message }) =>
      pid % 2 ? `<14>1 ${ISO} ${host} ${app} ${pid} - - ${message}` : `<14>${ISO} ${host} ${app}[${pid}]: ${message}`,
  ],
  logfmt: [
    { msg: words.map((text) => `${text}\n.`), id: token, n: number },
    { time: ISO },
    ({ msg, id, n }) => `time=${ISO} msg=${JSON.stringify(msg)} id=${id} n=${n}`,
  ],
  w3c: [
    { a: words, n: number },
    {},
    ({ a, n }) => `#Fields: a n\n${n % 2 ? `${a}\t` : `"${a.replaceAll('"', '""')}" `}${n}`,
  ],
  pattern: [
    { ms: number, message: fc.array(words, { minLength: 1 }).map((all) => all.join("\n")) },
    { time: ISO, level: "INFO" },
    ({ ms, message }) => `[${ISO}] INFO ${ms} ${message}`,
  ],
};

for (const [format, [varied, fixed, write]] of Object.entries(WRITERS)) {
  Deno.test(`what is written as ${format} comes back`, async () => {
    const property = fc.asyncProperty(fc.array(fc.record(varied), { minLength: 1 }), async (records) => {
      const text = records.map((record) => `${write(record)}\n`).join("");
      assert.deepEqual(await read(text, flagsFor(format)), records.map((record) => ({ ...fixed, ...record })));
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
}

Deno.test("arbitrary bytes, and logs with bytes changed, give rows or a clear error", async () => {
  const samples = Object.values(SAMPLES).map((text) => Buffer.from(text.repeat(2)));
  const damaged = fc.tuple(fc.constantFrom(...samples, gzipSync(samples[0])), fc.nat(200), fc.nat(9), fc.uint8Array())
    .map(([log, at, cut, noise]) => Buffer.concat([log.subarray(0, at), noise, log.subarray(at + cut)]));
  const flags = fc.constantFrom({}, { pattern: PATTERN }, { rows: "a" }, ...FILE_FORMATS.map((format) => ({ format })));
  const property = fc.asyncProperty(
    fc.oneof(fc.uint8Array(), damaged),
    flags,
    fc.boolean(),
    (bytes, flags, skip) =>
      read(bytes, { ...flags, "skip-bad": skip }).then(
        (items) => items.every((item) => typeof item === "string" || Object.values(item).join().isWellFormed()),
        (error) => error instanceof RedisHelperError,
      ),
  );
  await fc.assert(property, { seed: 1, numRuns: 600 });
});
