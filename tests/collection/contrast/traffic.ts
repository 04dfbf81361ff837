/** Seeded web traffic with twenty fields, in which a cause of slowness can be planted. */

export const START = Date.parse("2024-03-14T00:00:00Z");

/** Numbers from 0 up to 1, by the generator "mulberry32". */
export function seeded(seed: number): () => number {
  return () => {
    let t = Math.imul((seed = seed + 0x6d2b79f5 | 0) ^ seed >>> 15, 1 | seed);
    t = t + Math.imul(t ^ t >>> 7, 61 | t) ^ t;
    return ((t ^ t >>> 14) >>> 0) / 2 ** 32;
  };
}

const REGIONS = ["us-east", "eu-west", "us-west", "ap-south"];

function ordinary(random, n) {
  const below = (most) => Math.floor(random() * most);
  // The earlier a choice is in the list, the likelier.
  const pick = (...choices) => choices[Math.floor(random() ** 1.5 * choices.length)];
  const hex = () => below(2 ** 32).toString(16).padStart(8, "0");
  const customer = Math.floor(random() ** 1.5 * 5000);
  const region = REGIONS[customer % 4];
  return {
    line: n,
    time: new Date(START + n * 1000).toISOString(),
    requestId: hex() + hex(),
    customer: `c${customer}`,
    account: 100_000 + customer,
    // A customer stays in one region and plan, and a host in one region, so some fields go together.
    region,
    plan: ["free", "pro", "team"][customer % 3],
    host: `${region}-${below(6)}`,
    version: pick("2.3.1", "2.3.0", "2.2.9", "2.4.0"),
    method: pick("GET", "POST", "PUT", "DELETE"),
    status: pick(200, 200, 200, 304, 404, 500),
    url: pick("/", `/users/${below(1e5)}`, `/items/${hex()}?ref=${below(99)}`, `/users/${below(1e5)}/orders/${hex()}`),
    size: Math.round(Math.exp(4 + 7 * random())),
    cpu: random(),
    retries: pick(0, 0, 0, 1, 2),
    cached: random() < 0.3,
    tags: ["web", "beta", "mobile"].filter(() => random() < 0.3),
    client: { os: pick("linux", "mac", "windows"), ip: `10.${below(256)}.${below(256)}.${below(256)}` },
    message: pick(`served in ${below(900)} ms`, `cache miss for key ${hex()}`, `user ${below(1e5)} signed in`),
    ms: Math.round(20 + 300 * random() ** 2),
  };
}

/** For each cause: whether a row of `contrast` names it, and how an item is made to have it. */
export const CAUSES = {
  "a region": {
    isNamed: ({ field, value }) => field === "region" && value === "eu-west",
    has: (item) => item.region === "eu-west",
  },
  "a version": {
    isNamed: ({ field, value }) => field === "version" && value === "2.4.0",
    has: (item) => item.version === "2.4.0",
  },
  "one customer among thousands": {
    // The account is the same customer under a number.
    isNamed: ({ field, value }) =>
      (field === "customer" && value === "c4321") || (field === "account" && value === 104_321),
    give: () => ({ customer: "c4321", account: 104_321, region: "eu-west", plan: "pro", host: "eu-west-1" }),
  },
  "a route with ids in it": {
    isNamed: ({ field, value }) => field === "route(url)" && value === "/users/:id/orders/:id",
    has: (item) => item.url.includes("/orders/"),
  },
  "a range of sizes": {
    isNamed: ({ field, value }) =>
      field === "size" && value.gte >= 2500 && value.gte <= 5000 && value.lt >= 7000 && value.lt <= 13_000,
    has: (item) => item.size >= 4000 && item.size < 8000,
  },
  "a new kind of message": {
    isNamed: ({ field, value }) => field === "pattern(message)" && value === "disk <*> is full after <*> writes",
    give: (random) => ({
      message: `disk sd${Math.floor(random() * 9)} is full after ${Math.floor(random() * 1e6)} writes`,
    }),
  },
};

/**
 * One item in ten is slow, with `ms` over 800. The `cause` accounts for the part `explained` of those, and the rest are
 * slow for no reason.
 */
export function traffic(seed: number, size: number, cause?, explained = 0.5) {
  const random = seeded(seed);
  return Array.from({ length: size }, (_, n) => {
    let item = ordinary(random, n);
    if (random() >= 0.1) return item;
    if (cause && random() < explained) {
      while (cause.has && !cause.has(item)) item = ordinary(random, n);
      Object.assign(item, cause.give?.(random));
    }
    return { ...item, ms: 801 + Math.floor(random() * 2000) };
  });
}
