import { assert } from "../support/assert.ts";
import { Sandbox } from "./sandbox.ts";

const FILE = "home/.config/redis-helper/settings.ini";
const URL_SETTING = 'return product.productSetting("redis_url")';

Deno.test("the product's settings are unsplit, name their sources and ignore PORT", async () => {
  using box = new Sandbox({ [FILE]: "[Dev]\nport = 1\nredis_url = redis://:a,b@h:7000/2" });
  const { value } = await box.run("return product.productSettings()", {
    env: { PORT: "80", ADMIN_DATE_FMT: "%d, %Y" },
  });
  const byKey = Object.fromEntries(value.map(({ key, ...rest }) => [key, rest]));
  assert.deepEqual(byKey.redis_url, { value: "redis://:a,b@h:7000/2", source: "file", origin: box.path(FILE) });
  assert.deepEqual(byKey.admin_date_fmt, { value: "%d, %Y", source: "environment", origin: "ADMIN_DATE_FMT" });
  assert.deepEqual(byKey.rm, { value: "False", source: "defaults", origin: "built-in defaults" });
  assert.equal(byKey.port.value, "7000");
});

Deno.test("the file is read once and the environment on each call", async () => {
  using box = new Sandbox();
  const { value } = await box.run(`
    const first = product.productSetting("redis_url");
    Deno.writeTextFileSync(first.origin, "broken");
    Deno.env.set("APP_ENV", "test");
    return [first.value, product.productSetting("redis_url").value];`);
  assert.deepEqual(value, ["redis://localhost:6379/1", "redis://localhost:6380/9"]);
});

Deno.test("an APP_ENV with no section gets no database but REDIS_URL's", async () => {
  using box = new Sandbox({ [FILE]: "[default]\nredis_url = redis://dev" });
  const { error } = await box.run(URL_SETTING, { env: { APP_ENV: "prod" } });
  assert.match(error, /^SettingsError: No redis_url is set for APP_ENV=prod\. Set REDIS_URL/);
  const { value } = await box.run(URL_SETTING, { env: { APP_ENV: "prod", REDIS_URL: "redis://prod" } });
  assert.equal(value.value, "redis://prod");
});

Deno.test("a key indented by accident is an error, not the default's value", async () => {
  using box = new Sandbox({ [FILE]: "[dev]\nrm = False\n redis_url = redis://mine" });
  assert.match((await box.run(URL_SETTING)).error, /redis_url is indented, so it continues the value of rm/);
});

Deno.test("with no permission at all the defaults apply", async () => {
  using box = new Sandbox();
  assert.equal((await box.run(URL_SETTING, { flags: [] })).value.source, "defaults");
});
