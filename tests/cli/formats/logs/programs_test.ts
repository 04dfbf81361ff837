/** What real programs wrote, read with no flags. */
import { readFileSync } from "node:fs";
import { assert } from "../../../support/assert.ts";
import { imported } from "../read.ts";

const fixture = (name) => readFileSync(new URL(`../../../fixtures/logs/${name}.log`, import.meta.url), "utf8");
const load = (name) => imported(fixture(name), { name: `${name}.log`, changed: "2026-12-25T03:00:00Z" });

const JAVA = "INFO ERROR WARN";
/** The format, the time of the first record on 24 December 2026, and the levels. */
const PROGRAMS = {
  "apache-error": ["text", "21:06:00.084Z", "notice notice error notice"],
  "nginx-error": ["text", "21:06:00", /^(notice )+error( notice)+$/],
  "postgres": ["text", "21:06:23.324Z", /^(LOG ){4}ERROR STATEMENT( LOG)+$/],
  "redis": ["text", "21:06:02.552Z", /^(warning ){3}(notice |warning )+ warning warning$/],
  "python": ["text", "21:06:04.079Z", "INFO ERROR WARNING"],
  "python-default": ["text", undefined, "INFO ERROR WARNING"],
  "log4j": ["text", "21:06:07.562Z", JAVA],
  "logback": ["text", "21:06:06.941Z", JAVA],
  "ruby": ["text", "21:06:04.159Z", "INFO FATAL WARN"],
  "zap-console": ["text", "21:08:01.688Z", "INFO ERROR INFO"],
  "zap-epoch": ["text", "21:08:01.706Z", "info error info"],
  "zap-json": ["jsonl", "21:08:01.680Z", "info error info"],
  "pino": ["jsonl", "21:06:19.525Z", "30 50 40"],
  "pino-pretty": ["text", "21:06:19.525Z", JAVA],
  "bunyan": ["jsonl", "21:06:19.731Z", "30 50 40"],
  "winston-json": ["jsonl", "21:06:18.960Z", "info error warn"],
  "winston-printf": ["text", "21:06:19.253Z", "info error warn"],
  "winston-simple": ["text", "21:06:18.674Z", "info error warn"],
};

Deno.test("each program's log has its times and its levels", async () => {
  for (const [name, [format, time, levels]] of Object.entries(PROGRAMS)) {
    const read = await load(name);
    assert.deepEqual([read.format, read.times[0]], [format, time && `2026-12-24T${time}`], name);
    assert.match(read.items.map(({ level }) => level).join(" "), levels.source ? levels : RegExp(`^${levels}$`), name);
    assert.doesNotMatch(read.notes, /not in the log's format|rounded/, name);
  }
});

Deno.test("a trace stays whole in its record's message", async () => {
  for (const name of ["python", "python-default", "log4j", "logback", "ruby", "zap-console", "zap-epoch"]) {
    const trace = fixture(name).trimEnd().split("\n").slice(2, -1);
    assert.deepEqual((await load(name)).items[1].message.split("\n").slice(1), trace, name);
  }
  const { level, pid, message } = (await load("postgres")).items[5];
  assert.deepEqual([level, typeof pid, message], ["STATEMENT", "number", "SELECT *\n\tFROM carts"]);
});

Deno.test("the thread and the logger are told from the message", async () => {
  const second = async (name) => {
    const { thread, logger, message } = (await load(name)).items[1];
    return [thread, logger, message.split(/[\n\t]/)[0]];
  };
  assert.deepEqual(await second("log4j"), ["main", "com.example.Shop", "failed"]);
  assert.deepEqual(await second("logback"), ["main", "com.example.Shop", "failed"]);
  assert.deepEqual(await second("python"), [undefined, "shop.cart", "failed, giving up"]);
  assert.deepEqual(await second("zap-console"), [undefined, "cart", "failed"]);
  assert.deepEqual(await second("winston-printf"), [undefined, undefined, "TypeError: bad price"]);
});

Deno.test("nginx's and HAProxy's requests have the same fields, and their durations", async () => {
  const [nginx, haproxy] = [await load("nginx-access"), await load("haproxy")];
  const request = ({ ip, method, path, query, protocol, status }) => [ip, method, path, query, protocol, status];
  assert.deepEqual(nginx.items.map(request), haproxy.items.slice(0, 3).map(request));
  assert.deepEqual(request(nginx.items[0]), ["127.0.0.1", "GET", "/a.txt", "x=1", "HTTP/1.1", 200]);
  const { vhost, extra1, urt } = nginx.items[2];
  assert.deepEqual([vhost, extra1, urt, nginx.items[0].urt], ["shop.example", 0.001, 0.001, undefined]);
  assert.deepEqual(haproxy.items.map(({ ms, responseMs }) => [ms, responseMs]).slice(2), [[4, 4], [0, undefined]]);
  assert.equal(haproxy.times[0], "2026-12-24T21:06:02.112Z");
});
