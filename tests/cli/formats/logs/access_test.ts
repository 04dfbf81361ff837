/** Access logs that are not quite the combined format. */
import { assert } from "../../../support/assert.ts";
import { imported, read } from "../read.ts";

const REST = '[14/Mar/2024:09:30:01 +0000] "GET /a HTTP/1.1" 200 12 "-" "curl"';
const COMMON = ["time", "method", "path", "protocol", "status", "bytes", "agent"];
const others = (item) => Object.fromEntries(Object.entries(item).filter(([name]) => !COMMON.includes(name)));

Deno.test("the words before the time go by their shapes", async () => {
  const ip = "192.0.2.1";
  const heads = {
    "shop.example 192.0.2.1 - bea": { vhost: "shop.example", ip, user: "bea" },
    "shop 192.0.2.1 - -": { vhost: "shop", ip },
    "shop.example:443 2001:db8::1 - -": { vhost: "shop.example:443", ip: "2001:db8::1" },
    "192.0.2.9:80 192.0.2.1 - -": { vhost: "192.0.2.9:80", ip },
    "shop.example:80 a.isp.example - -": { vhost: "shop.example:80", ip: "a.isp.example" },
    "192.0.2.1 shop.example - -": { vhost: "shop.example", ip },
    "198.51.100.7 192.0.2.1 - -": { forwarded: "198.51.100.7", ip },
    "198.51.100.7, 198.51.100.8 192.0.2.1 - -": { forwarded: "198.51.100.7, 198.51.100.8", ip },
    'shop.example "198.51.100.7" 192.0.2.1 - -': { vhost: "shop.example", forwarded: "198.51.100.7", ip },
    "- 192.0.2.1 - -": { ip },
    "192.0.2.1 (198.51.100.7) - -": { ip, forwarded: "198.51.100.7" },
    "192.0.2.1 - [198.51.100.7] - bea": { ip, forwarded: "198.51.100.7", user: "bea" },
    '"198.51.100.7, 192.0.2.1" - -': { ip: "198.51.100.7, 192.0.2.1" },
    "198.51.100.7, 192.0.2.1 - -": { ip: "198.51.100.7, 192.0.2.1" },
    "192.0.2.1 id Ann Lee": { ip, ident: "id", user: "Ann Lee" },
    "gateway - Ann Lee": { ip: "gateway", user: "Ann Lee" },
    'gateway - ""': { ip: "gateway" },
  };
  for (const [head, fields] of Object.entries(heads)) {
    assert.deepEqual((await read(`${head} ${REST}\n`)).map(others), [fields], head);
  }
});

Deno.test("a prefix that is not understood never shifts the fields", async () => {
  for (const prefix of ["2024-03-14 09:30:01 INFO", "[web] out:", "some other words"]) {
    const items = await read(`${prefix} 192.0.2.1 - - ${REST}\n`.repeat(2)).catch(() => []);
    assert.deepEqual(items.filter(({ ip, user }) => user || (ip && ip !== "192.0.2.1")), [], prefix);
  }
});

Deno.test("pairs and bare numbers after the agent become fields, and extra stays", async () => {
  const tails = {
    'rt=0.120 uct="0.001" urt="-" id=007 hit=true status=HIT': {
      rt: 0.12,
      uct: 0.001,
      id: "007",
      hit: true,
      status_2: "HIT",
    },
    '"203.0.113.9" 1.500 0.119': { extra1: 1.5, extra2: 0.119 },
    '"-" - 0.119': { extra2: 0.119 },
    "0.1, 0.2 [shop-80] 7": { extra2: 7 },
  };
  for (const [extra, fields] of Object.entries(tails)) {
    const [item] = await read(`192.0.2.1 - - ${REST} ${extra}\n`);
    assert.deepEqual([item.status, others(item)], [200, { ip: "192.0.2.1", extra, ...fields }]);
  }
});

Deno.test("AWS's load balancers give the fields of an access log, and their durations", async () => {
  const request = '91 420 "GET https://shop.example:443/a?b=1 HTTP/1.1" "curl/8.5" - -';
  const { items, times } = await imported(
    `h2 2024-03-14T09:30:01.186000Z app/shop/01 192.0.2.1:51007 198.51.100.1:80 0.001 0.048 0.000 200 200 ${request}\n` +
      `2024-03-14T09:30:02.000000Z shop 2001:db8::1:51008 - -1 -1 -1 503 0 ${request}\n`,
  );
  assert.deepEqual(
    items.map(({ ip, path, query, status, bytes, ms, targetMs }) => [ip, path, query, status, bytes, ms, targetMs]),
    [
      ["192.0.2.1", "/a", "b=1", 200, 420, 49, 48],
      ["2001:db8::1", "/a", "b=1", 503, 420, undefined, undefined],
    ],
  );
  assert.deepEqual([items[0].vhost, items[0].agent, times[0]], [
    "shop.example:443",
    "curl/8.5",
    "2024-03-14T09:30:01.186Z",
  ]);
});

Deno.test("HAProxy's TCP connections are read, through syslog too", async () => {
  const line = "192.0.2.1:51000 [14/Mar/2024:09:30:01.123] db db/a1 0/1/5007 212 -- 0/0/0/0/3 0/0";
  const [{ ip, ms, connectMs, bytes, app }] = await read(`Mar 14 09:30:06 lb haproxy[7]: ${line}\n`);
  assert.deepEqual([ip, ms, connectMs, bytes, app], ["192.0.2.1", 5007, 1, 212, "haproxy"]);
});
