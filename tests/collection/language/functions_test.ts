import { durationOf } from "../../../lib/collection/query/language/functions/duration.ts";
import { patternOf } from "../../../lib/collection/query/language/functions/pattern.ts";
import { routeOf } from "../../../lib/collection/query/language/functions/route.ts";
import { severityOf } from "../../../lib/collection/query/language/functions/severity.ts";
import { FUNCTIONS } from "../../../lib/collection/query/language/functions/table.ts";
import { Temporal } from "../../../lib/runtime/temporal.ts";
import { assert, dice, range } from "./setup.ts";

function check(map, cases) {
  for (const [given, expected] of cases) assert.deepEqual([given, map(given)], [given, expected]);
}

Deno.test("route replaces ids and keeps names", () => {
  const kept = [
    "/",
    "/v2/oauth2/s3/i18n/2fa/sha256",
    "/api/v1.2/v1beta1/",
    "/caf%C3%A9/facade",
    "/getUserByEmailAddress",
  ];
  check(routeOf, [
    ["/users/123/orders/9f2c1ab07d?x=1", "/users/:id/orders/:id"],
    ["https://u:p@shop.example:8443/a/7#top", "/a/:id"],
    ["https://shop.example?next=/a", "/"],
    ["/i/123e4567-e89b-12d3-a456-426614174000/9f2c/deadbeef", "/i/:id/:id/:id"],
    ["/u/ada@example.com/cus_NffrFeUfNV2Hib3/order-12/2024-03-14", "/u/:id/:id/:id/:id"],
    ["/photos/8841.jpg", "/photos/:id.jpg"],
    ["/index.html", "/index.html"],
    ...kept.map((path) => [path, path]),
    ...["-", "", "no path", 5, null, {}].map((value) => [value, null]),
  ]);
});

Deno.test("pattern replaces what varies in the first line", () => {
  check(patternOf, [
    ["user 42 logged in from 10.0.0.1:443.\n  at main", "user <*> logged in from <*>."],
    ['can\'t open "a b.txt" or \'c\': it\'s "x \\" y"', "can't open <*> or <*>: it's <*>"],
    ["at 2024-03-14 09:30:01,123 took 1.5ms, -3 left", "at <*> took <*>, <*> left"],
    ["at Mon Dec  4 20:39:40 2026 and 14/Mar/2024:09:30:01 +0100", "at <*> and <*>"],
    ["mail ada@example.com via https://a.example/x?y (fe80::abcd)", "mail <*> via <*> (<*>)"],
    ["GET /users/123/orders id=blk_-99 Foo.java:12", "GET /users/<*>/orders id=<*> Foo.java:<*>"],
    ["用户123登录失败", "用户<*>登录失败"],
    ["NullPointerExceptionHandlerFactory in std::vector", "NullPointerExceptionHandlerFactory in std::vector"],
    [5, null],
  ]);
});

Deno.test("lines that differ only in an id have one pattern and one route", () => {
  const { oneOf } = dice(3);
  const drawn = (letters, length) => range(length).map(() => oneOf(letters)).join("");
  const hex = (length) => drawn("0123456789abcdef", length);
  const makers = [() => hex(6), () => hex(32), () => [8, 4, 4, 4, 12].map(hex).join("-"), () => drawn("0123456789", 3)];
  for (const make of makers) {
    const ids = range(5000).map(make);
    assert.deepEqual([...new Set(ids.map((id) => patternOf(`order ${id} failed.`)))], ["order <*> failed."]);
    assert.deepEqual([...new Set(ids.map((id) => routeOf(`/orders/${id}`)))], ["/orders/:id"]);
  }
});

Deno.test("duration gives milliseconds", () => {
  check(durationOf, [
    ...Object.entries({ "45ms": 45, "1.1s": 1100, "410µs": 0.41, "410us": 0.41, "1m30s": 90_000, "1h 2m": 3_720_000 }),
    ...Object.entries({ " 5 Seconds ": 5000, "-2ms": -2, "250ns": 0.00025, "0s": 0 }),
    ...["45", 45, "", "-", "ms", "5 parsecs", "1s later", "1..2s", null].map((value) => [value, null]),
  ]);
});

Deno.test("severity knows the usual words, and the numbers of pino and syslog", () => {
  check(severityOf, [
    ...Object.entries({
      WARNING: "warn",
      Err: "error",
      SEVERE: "error",
      notice: "info",
      CRITICAL: "fatal",
      "50": "error",
    }),
    ...[[10, "trace"], [20, "debug"], [35, "info"], [40, "warn"], [60, "fatal"]],
    ...[[0, "fatal"], [2, "fatal"], [3, "error"], [4, "warn"], [5, "info"], [7, "debug"]],
    ...["loud", "", "constructor", 8, 500, 3.5, true, null].map((value) => [value, null]),
  ]);
});

Deno.test("bin rounds down, without binary noise", () => {
  check(FUNCTIONS.bin({ width: 100 }), [[199.9, 100], [-1, -100], [-0, 0], ["250", 200], [7n, 0], ["x", null]]);
  check(FUNCTIONS.bin({ width: 0.1 }), [[0.3, 0.3], [0.79, 0.7], [Infinity, null]]);
});

Deno.test("the parts of a time agree with Temporal around changes of clocks", () => {
  const { below } = dice(5);
  for (const zone of ["UTC", "America/Chicago", "Asia/Kathmandu", "Australia/Lord_Howe"]) {
    const parts = ["date", "month", "weekday", "hour"].map((name) => FUNCTIONS[name]({ zone }));
    const changes = [Date.UTC(2024, 2, 10, 8), Date.UTC(2024, 10, 3, 7), Date.UTC(2024, 3, 6, 15)];
    const times = [
      ...changes.flatMap((time) => [time, time - 1, time + 1]),
      ...range(300).map(() => below(4e9) * 1000 - 1e12),
    ];
    for (const time of times) {
      const zoned = Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(zone);
      const expected = [zoned.toPlainDate().toString(), zoned.month, zoned.dayOfWeek, zoned.hour];
      assert.deepEqual(parts.map((part) => part(new Date(time))), expected);
    }
  }
  check(FUNCTIONS.hour({ zone: "Europe/Paris" }), [
    ["2024-03-14 09:30", 9],
    ["2024/03/14 09:30:01,5", 9],
    ["2024-03-14T09:30:00Z", 10],
    ...["2024", "2024-13-01", 1710408600, new Date(NaN), new Date(8.64e15)].map((value) => [value, null]),
  ]);
});
