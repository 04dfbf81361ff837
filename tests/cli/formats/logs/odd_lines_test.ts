/** No line stops the import of a log, none is dropped, and none takes long. */
import { Buffer } from "node:buffer";
import process from "node:process";
import * as fc from "fast-check";
import { chooseReading } from "../../../../cli/formats/rows.ts";
import { RedisHelperError } from "../../../../lib/errors.ts";
import { assert } from "../../../support/assert.ts";
import { imported, read } from "../read.ts";

const request = (second) => `192.0.2.1 - - [14/Mar/2024:09:30:${second} +0000] "GET /a HTTP/1.1" 200 12 "-" "curl"`;
const file = (...lines) => `${lines.join("\n")}\n`;
const seconds = (times) => times.map((time) => time.slice(17, 19)).join(" ");

Deno.test("a line in another format or in none is an item, dated as its neighbour, with a note", async () => {
  const error = "2024/03/14 09:30:02 [error] 30#30: open() failed";
  const { items, times, notes } = await imported(file("starting", request("01"), error, "what?", request("05")));
  assert.deepEqual(items.map(({ status, level, message }) => status ?? level ?? message), [
    "starting",
    200,
    "error",
    "what?",
    200,
  ]);
  assert.equal(seconds(times), "01 01 02 02 05");
  assert.match(notes, /^3 lines are not in the log's format.* line 1: "starting"$/);
});

Deno.test("a log most of whose lines fit nothing is refused, however well it begins", async () => {
  const log = file(...Array(300).fill(request("01")), ...Array(301).fill("what?"));
  await assert.rejects(read(log), /most of its lines \(301\).*line 301: "what\?"/);
});

Deno.test("a time that cannot be read dates its line as the one before, unless most are like that", async () => {
  const { times, notes } = await imported(file(request("01"), request("61"), request("03")));
  assert.equal(seconds(times), "01 01 03");
  assert.match(notes, /Line 2: .* not a possible date/);
  const durations = "time=12ms level=info\ntime=7ms level=info\n";
  await assert.rejects(read(durations), /line 1: .*"12ms" is not a date.*--ts-field none/);
  assert.deepEqual((await imported(durations, { "ts-field": "none" })).times, [undefined, undefined]);
});

Deno.test("a stray byte spoils one character of a log", async () => {
  const log = Buffer.concat([Buffer.from("INFO:a:Zoë\nINFO:a:Zo"), Buffer.from([0xc3, 0x0a])]);
  const { items, notes } = await imported(log);
  assert.deepEqual(items.map(({ message }) => message), ["Zoë", "Zo\ufffd"]);
  assert.match(notes, /--encoding/);
});

Deno.test("a last line without its end gets a note, and does not pass for part of a message", async () => {
  const { items, notes } = await imported("Mar 14 09:30:01 web1 cron[7]: job ran\nMar 14 09:3");
  assert.deepEqual(items.map(({ message }) => message), ["job ran", "Mar 14 09:3"]);
  assert.match(notes, /The last line, 2, has no line end/);
  assert.equal((await imported("a,b\n1,2")).notes, "");
});

Deno.test("JSON logs are dated by their own time, and other JSON gets a note", async () => {
  const logs = [
    '{"@timestamp":"2024-03-14T09:30:01Z","log.level":"info","message":"a"}',
    '{"level":"info","ts":1710408601.0001234567,"logger":"http","msg":"a"}',
    '{"t":{"$date":"2024-03-14T10:30:01.000+01:00"},"s":"I","msg":"a"}',
    '{"instant":{"epochSecond":1710408601,"nanoOfSecond":0},"level":"INFO","message":"a"}',
    '{"__REALTIME_TIMESTAMP":"1710408601000000","MESSAGE":"a"}',
    '{"time":1710408601000000001,"level":"warn"}',
  ];
  for (const line of logs) {
    const { times, notes } = await imported(file(line));
    assert.deepEqual([times, notes], [["2024-03-14T09:30:01"], ""], line);
    assert.deepEqual((await imported(file(line), { "ts-field": "none" })).times, [undefined]);
  }
  assert.deepEqual(await read(file("```json", `${logs[0]},`, logs[0], "```")), Array(2).fill(JSON.parse(logs[0])));
  const journal = { __REALTIME_TIMESTAMP: "1710408601000000", MESSAGE: [...Buffer.from("\x1b[31mfäil")] };
  assert.equal((await read(file(JSON.stringify(journal))))[0].MESSAGE, "fäil");
  assert.equal(
    (await read(file('{"time":1710408601,"level":"\\u001b[31merror\\u001b[0m","msg":"a"}')))[0].level,
    "error",
  );

  const other = await imported(file('{"id":1710408601,"soldAt":"2024-03-14 09:30","level":3}', "what?"));
  assert.deepEqual([other.times[0], typeof other.items[1]], [undefined, "string"]);
  assert.match(other.notes, /"soldAt" looks like a time: --ts-field soldAt/);
  const exported = await imported(file('{"_id":"a:b:1","_ts":"2020-01-01T00:00:00Z","time":1710408601,"msg":"a"}'));
  assert.deepEqual([exported.times, exported.notes], [["2020-01-01T00:00:00"], ""]);
});

Deno.test("logfmt has quoted keys, Go's escapes, values that span lines, and Grafana's t", async () => {
  const { items, times } = await imported(file(
    String.raw`t=2024-03-14T09:30:01Z "user id"=1 msg="\a\v\U0001f600\xc3\xa9"`,
    't=2024-03-14T09:30:02Z msg="two',
    'lines" n=2',
  ));
  assert.deepEqual(items.map(({ t: _, ...rest }) => rest), [{ "user id": 1, "msg": "\x07\v😀é" }, {
    msg: "two\nlines",
    n: 2,
  }]);
  assert.equal(seconds(times), "01 02");
});

Deno.test("syslog's lines may lack a time, a header, structured data or a space", async () => {
  const { items, times } = await imported(file(
    "<13>1 2024-03-14T09:30:01Z web1 shop web.3 - one",
    "<13>1 - web1 shop - - - two",
    "<10>three",
    "<10>2024-03-14T09:30:02Z web1 db[12]:four",
  ));
  assert.deepEqual(items.map(({ app, pid, level, message }) => [app, pid, level, message].join()), [
    "shop,web.3,notice,one",
    "shop,,notice,two",
    ",,crit,three",
    "db,12,crit,four",
  ]);
  assert.equal(seconds(times), "01 01 01 02");
});

Deno.test("W3C times without a date go by #Date, and a status of 000 is a number", async () => {
  const log = file("#Date: 2024-03-14 23:00:00", "#Fields: time sc-status", "23:59:01 200", "00:00:02 000");
  const { items, times } = await imported(log);
  assert.deepEqual([items.map((item) => item["sc-status"]), times], [[200, 0], [
    "2024-03-14T23:59:01",
    "2024-03-15T00:00:02",
  ]]);
});

Deno.test("a trace of 100,000 lines is one message, and one too long for an item goes on in the next", async () => {
  const log = (frame, count) => `2024-03-14 09:30:01 ERROR failed\n${`\tat ${frame}\n`.repeat(count)}`;
  assert.deepEqual((await read(log("a.B.c(B.java:7)", 100_000))).map(({ message }) => message.split("\n").length), [
    100_001,
  ]);
  const parts = await read(log("é".repeat(5000), 2000));
  assert.deepEqual(parts.map(({ level }) => level), ["ERROR", "ERROR"]);
  assert.equal(parts.flatMap(({ message }) => message.split("\n")).length, 2001);
});

const SAMPLES = [
  `${request("01")} rt=0.1 7`,
  '192.0.2.1:5 [14/Mar/2024:09:30:01.123] web app/a1 0/0/1/48/49 200 27 - - ---- 1/1/0/0/0 0/0 {h} "GET /a HTTP/1.1"',
  'h2 2024-03-14T09:30:01.1Z app/s 192.0.2.1:5 - 0.1 0.1 0.1 200 200 9 4 "GET http://a/b HTTP/1.1" "curl" - -',
  '<13>1 2024-03-14T09:30:01Z web1 shop - - [a b="c"] one',
  "Mar 14 09:30:01 web1 shop[7]: one",
  'time=2024-03-14T09:30:01Z level=info msg="a b"',
  '{"time":1710408601,"msg":"a","n":[1.5]}',
  "2024-03-14 09:30:01.123 UTC [main] INFO a.B - one",
  "2024-03-14 09:30:01.123 UTC [52] a@b LOG:  one",
  "INFO: one",
  "api-1  | 2024-03-14T09:30:01.123456789Z INFO one",
  "2024-03-14T09:30:01.1Z stdout F one",
  '{"log":"one\\n","stream":"stdout","time":"2024-03-14T09:30:01.1Z"}',
];

/** The rows that a log of this kind gives for these lines. */
function rowsOf(sample, lines) {
  const reader = chooseReading([sample, sample], "app.log", {}).reader();
  return [...reader.push(lines, 1), ...reader.flush()];
}

Deno.test("whatever lines come, each is in exactly one row, in order", () => {
  const odd = fc.constantFrom("what? #", "  at #", "Error: #", "", "INFO #", 'a=1 b="#', '{"a":"#"', "x-1  | #");
  const property = fc.property(fc.constantFrom(...SAMPLES.slice(0, -1)), fc.array(fc.option(odd)), (sample, lines) => {
    const marked = lines.map((line, i) => line?.replace("#", `<${i}>`) ?? sample);
    const rows = rowsOf(sample, marked);
    assert.deepEqual(rows.filter(({ problem }) => problem), []);
    const marks = (text) => (text.match(/<\d+>(?!1)/g) ?? []).sort();
    assert.deepEqual(marks(JSON.stringify(rows.map(({ values }) => values))), marks(marked.join("\n")));
    assert.deepEqual(rows.map(({ line }) => line), rows.map(({ line }) => line).sort((a, b) => a - b));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("no line takes more than linear time, to recognise or to read", () => {
  const unit = fc.array(
    fc.constantFrom(...' \t"\\=[]{}:,.-/|?1aA<'.split(""), "\x1b[", "\x1b]", " [1", "HTTP/1.1", "a="),
    {
      minLength: 1,
      maxLength: 3,
    },
  );
  const property = fc.property(
    fc.constantFrom(...SAMPLES),
    fc.nat(120),
    unit,
    fc.boolean(),
    (sample, at, unit, keepsRest) => {
      const run = unit.join("").repeat(100_000 / unit.join("").length);
      const line = sample.slice(0, at % sample.length) + run + (keepsRest ? sample.slice(at % sample.length) : "!");
      const before = process.cpuUsage();
      rowsOf(sample, [sample, line]);
      try {
        chooseReading([line], "app.log", {});
      } catch (error) {
        if (!(error instanceof RedisHelperError)) throw error;
      }
      // Linear work takes milliseconds here, and quadratic work five billion steps. The limit is far from both.
      assert.ok(process.cpuUsage(before).user < 3e6, JSON.stringify(line.slice(0, 200)));
    },
  );
  fc.assert(property, {
    seed: Number(process.env.RH_FUZZ_SEED ?? 1),
    numRuns: Number(process.env.RH_FUZZ_RUNS ?? 300),
    endOnFailure: true,
  });
});
