/** The general reader of programs' own logs. */
import { assert } from "../../../support/assert.ts";
import { imported, read } from "../read.ts";

/** A line at 09:30:01 UTC on 14 March 2024, and its level, pid, thread and logger. Each has the message "it began". */
const LINES = String.raw`
[2024-03-14 09:30:01] app.INFO: it began => INFO,,,app
2024-03-14 09:30:01,123 INFO it began => INFO,,,
2024-03-14 09:30:01,123 [INFO] it began => INFO,,,
2024-03-14 09:30:01,123 - INFO - it began => INFO,,,
2024-03-14 09:30:01,123 shop.db      INFO     it began => INFO,,,shop.db
2024-03-14 09:30:01,123 [WARNING] shop.db: it began => WARNING,,,shop.db
2024-03-14 09:30:01,123 - MainThread - INFO - it began => INFO,,,MainThread
2024-03-14 09:30:01,123:INFO:shop:it began => INFO,,,shop
2024-03-14T09:30:01Z INFO main: it began => INFO,,,main
2024-03-14T09:30:01.123Z shop ERROR: it began => ERROR,,,shop
2024-03-14T09:30:01.123Z [shop] info: it began => info,,shop,
2024-03-14T09:30:01.123Z info it began => info,,,
2024-03-14T09:30:01.123Z verbose: it began => verbose,,,
2024-03-14 09:30:01 [error]: it began => error,,,
2024-03-14 09:30:01.123 | INFO     | app:main:1 - it began => INFO,,,app:main:1
2024-03-14 09:30:01.1234|WARN|Shop.Cart|it began => WARN,,,Shop.Cart
[2024-03-14 10:30:01 +0100] [7] [INFO] it began => INFO,7,,
[2024-03-14 09:30:01,123] ERROR in app: it began => ERROR,,,app
[2024-03-14 09:30:01,123: INFO/MainProcess] it began => INFO,,MainProcess,
[2024-03-14T09:30:01,123][INFO ][o.e.n.Node               ] it began => INFO,,,o.e.n.Node
[2024-03-14T09:30:01Z WARN  shop::db] it began => WARN,,,shop::db
2024-03-14T09:30:01.123456Z  INFO shop::db: it began => INFO,,,shop::db
2024-03-14 09:30:01.123 [http-nio-8080-exec-1] WARN  com.example.Cart - it began => WARN,,http-nio-8080-exec-1,com.example.Cart
2024-03-14 09:30:01 INFO  Cart:12 - it began => INFO,,,Cart:12
2024-03-14 09:30:01,123 - INFO  [Peer[id=1]/0:2181:Election@774] - it began => INFO,,Peer[id=1]/0:2181:Election@774,
2024-03-14 09:30:01.123  INFO 4100 --- [           main] c.e.Shop      : it began => INFO,4100,main,c.e.Shop
2024-03-14T10:30:01.123+01:00 ERROR 4100 --- [shop] [nio-8080-exec-1] c.e.Shop : it began => ERROR,4100,nio-8080-exec-1,c.e.Shop
14-Mar-2024 09:30:01.123 SEVERE [main] org.apache.Catalina.start it began => SEVERE,,main,org.apache.Catalina.start
INFO  [main] 2024-03-14 09:30:01,123 Daemon.java:12 - it began => INFO,,main,Daemon.java:12
[INFO] 2024-03-14 09:30:01 it began => INFO,,,
ERROR: 2024/03/14 09:30:01 main.go:12: it began => ERROR,,,main.go:12
2024-03-14 10:30:01.123 +01:00 [INF] it began => INF,,,
[Nest] 41  - 03/14/2024, 9:30:01 AM     LOG it began => LOG,41,Nest,
2024/03/14 09:30:01 it began => ,,,
2024/03/14 09:30:01 [error] 7#8: it began => error,7,8,
[Thu Mar 14 09:30:01 2024] [error] it began => error,,,
[Thu Mar 14 09:30:01.123456 2024] [:error] [pid 7] it began => error,7,,
Thu Mar 14 05:30:01 EDT 2024 WARN it began => WARN,,,
[14-Mar-2024 10:30:01 Europe/Berlin] NOTICE: it began => NOTICE,,,
2024-03-14T09:30:01.123456Z 0 [Warning] it began => Warning,0,,
2024-03-14 10:30:01 CET [52-1] shop@shop FATAL:  it began => FATAL,52,,
2024-03-14 12:30:01.123 +03 [52] LOG:  it began => LOG,52,,
2024-03-14 09:30:01 UTC:192.0.2.1(5100):shop@shop:[52]:ERROR:  it began => ERROR,52,,
240314 093001 148 INFO dfs.DataNode: it began => INFO,,148,dfs.DataNode
INFO:2024-03-14 09:30:01,123:it began => INFO,,,
[GIN] 2024/03/14 - 09:30:01 | it began => ,,GIN,
7:M 14 Mar 2024 09:30:01.123 # it began => warning,7,,
E0314 09:30:01.123456       7 main.go:12] it began => E,7,,main.go:12
03-14 09:30:01.123  1702  2395 D Window: it began => D,1702,2395,Window
Mar 14 09:30:01 INFO it began => INFO,,,
[09:30:01 WRN] it began => WRN,,,
2024-03-14 09:30:01, Info                  it began => Info,,,
nova.log 2024-03-14 09:30:01.123 2574 INFO it began => INFO,2574,,nova.log
`.trim().split("\n").map((line) => line.split(" => "));

Deno.test("the usual layouts give their time, level, pid, thread and logger", async () => {
  for (const [line, parts] of LINES) {
    for (const name of ["-", "app.log.1"]) {
      const { format, items, times } = await imported(`${line}\n`.repeat(3), { name, changed: "2024-03-14T12:00Z" });
      const { level, pid, thread, logger, message } = items[2];
      const found = [
        format,
        times[2]?.slice(0, 19),
        [level, pid, thread, logger].join(),
        message,
      ];
      assert.deepEqual(found, ["text", "2024-03-14T09:30:01", parts, "it began"], line);
    }
  }
});

Deno.test("a log with levels and no times is dated now, with a note", async () => {
  for (
    const line of ["INFO:root:a, b", "INFO:     a, b", "[INFO] a, b", "INFO a, b", "12   [main] INFO  a.B  - a, b"]
  ) {
    const { items, times, notes } = await imported(`${line}\n`.repeat(3));
    assert.deepEqual([items.length, items[0].level, items[0].message, times[0]], [3, "INFO", "a, b", undefined], line);
    assert.match(notes, /dated now/);
  }
});

Deno.test("a message's first word is no level or logger unless the other lines have one too", async () => {
  const texts = ["listening on 80", "error reading the file", "db: slow", "done", "bye"];
  const items = await read(texts.map((text) => `2024/03/14 09:30:01 ${text}\n`).join(""));
  assert.deepEqual(items.map(({ message }) => message), texts);
  const withLevels = await read(texts.map((text) => `2024/03/14 09:30:01 INFO ${text}\n`).join(""));
  assert.deepEqual(withLevels.map(({ message }) => message), texts);
});

Deno.test("a line with a level or a time of its own in a message starts no record", async () => {
  const more = [
    "ERROR: duplicate key",
    "Date: Thu, 14 Mar 2024 09:30:01 GMT",
    '{"a":1}',
    "  2024-03-14 09:30:01 INFO x",
  ];
  const log = `2024-03-14 09:30:01 ERROR failed\n${more.join("\n")}\n2024-03-14 09:30:02 INFO done\n`;
  assert.deepEqual((await read(log)).map(({ message }) => message), [["failed", ...more].join("\n"), "done"]);
});

Deno.test("Rails without a prefix gives an item for each request", async () => {
  const request = (second) =>
    `Started GET "/" for ::1 at 2024-03-14 10:30:0${second} +0100\nProcessing\nCompleted 200 OK`;
  const { items, times } = await imported(`${request(1)}\n\n${request(2)}\n`);
  assert.deepEqual([items.map(({ message }) => message), times[1]], [[request(1), request(2)], "2024-03-14T09:30:02"]);
});

Deno.test("an ambiguous zone asks for --tz, and an unknown one gets a note", async () => {
  const line = (zone) => `2024-03-14 09:30:01.123 ${zone} [41] LOG:  ready\n`;
  await assert.rejects(read(line("CST")), /CST is the name of several.*--tz/);
  assert.deepEqual((await imported(line("CST"), { tz: "Asia/Shanghai" })).times, ["2024-03-14T01:30:01.123Z"]);
  assert.match((await imported(line("WITA"))).notes, /WITA is not a known zone.*--tz/);
});

Deno.test("times of day end on the day of the file's last change, however many midnights they pass", async () => {
  const log = ["22:00", "23:59", "00:01", "13:00", "01:00"].map((clock) => `${clock}:00.000 INFO x\n`).join("");
  const { times, notes } = await imported(log, { changed: "2024-03-14T01:00:05Z" });
  assert.deepEqual(times.map((time) => time.slice(8, 13)), ["12T22", "12T23", "13T00", "13T13", "14T01"]);
  assert.match(notes, /no date/);
});

Deno.test("an hour that the clocks repeat is read in the log's order", async () => {
  const log = ["02:10", "02:50", "02:49", "02:05", "02:58", "03:05"].map((clock) => `Oct 27 ${clock}:00 web shop: x\n`);
  const { times } = await imported(log.join(""), { tz: "Europe/Oslo", year: "2024" });
  assert.deepEqual(times.map((time) => time.slice(11, 16)), ["00:10", "00:50", "00:49", "01:05", "01:58", "02:05"]);
});

Deno.test("a table whose rows look like a log's lines stays a table", async () => {
  const tables = [
    "time\tlevel\tmessage\n2024-03-14 09:30:01\tINFO\ta\n2024-03-14 09:30:02\tERROR\tb\n",
    "time | level | message\n2024-03-14 09:30:01 | INFO | a\n2024-03-14 09:30:02 | ERROR | b\n",
    "level\tmessage\nINFO\ta\nERROR\tb\n",
    "event,n\n2024-03-14 09:30:01 started,1\n2024-03-14 09:30:02 stopped,2\n",
    "ERROR RATE,host\n0.5,a\n0.7,b\n",
    "host | state\nweb-1 | up\nweb-2 | down\n",
    "col_1 | col_2\na | 1\nb | 2\n",
    "when\n2024-03-14 09:30:01 UTC\n2024-03-14 09:30:02 UTC\n",
    'id,log\n1,"a\n2024-03-14 09:30:01 INFO b\n2024-03-14 09:30:01 INFO c\n2024-03-14 09:30:01 INFO d"\n2,e\n',
  ];
  for (const table of tables) {
    const { format, items } = await imported(table);
    assert.deepEqual([/^[ct]sv$/.test(format), items.length], [true, 2], table);
  }
  for (const row of ["2024-03-14 09:30:01\t200\t/a", "2024-03-14 09:30:01 UTC,200,/a", "2024-03-14 09:30:01 ; 200"]) {
    await assert.rejects(read(`${row}\n`.repeat(3)), /--columns|--format csv/, row);
  }
});
