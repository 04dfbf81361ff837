import { savedForms } from "../input/saved_forms.ts";
import { assert } from "../support/assert.ts";
import { Sandbox } from "./sandbox.ts";

const FILE = "home/.config/app/settings.ini";
const SAMPLE = `[default]
something = 100
# other = 250

[dev]
redis_url = redis://localhost:6379/1
something = 500

[test]
redis_url = redis://localhost:6379/9
things = none, true, false, 1, 2.5, dogs
something_else = 2.0
`;

Deno.test("each section inherits from [default] and has converted values", async () => {
  using box = new Sandbox({ [FILE]: SAMPLE });
  assert.deepEqual((await box.run('return settings.getAllSettings("app")')).value, {
    default: { something: 100 },
    dev: { redis_url: "redis://localhost:6379/1", something: 500 },
    test: {
      redis_url: "redis://localhost:6379/9",
      something: 100,
      something_else: 2,
      things: [null, true, false, 1, 2.5, "dogs"],
    },
  });
});

Deno.test("a one-off script finds the file beside it, and can keep numbers as text", async () => {
  const text = "[my stuff]\nsomething = 100\nthings = none, true, false, 1, 2.5, dogs and cats, grapes\n# other = 500";
  using box = new Sandbox({ "script/settings.ini": text });
  const both = 'return [settings.getAllSettings(), settings.getAllSettings("", { keepNumAsString: true })]';
  assert.deepEqual((await box.run(both)).value, [
    { "my stuff": { something: 100, things: [null, true, false, 1, 2.5, "dogs and cats", "grapes"] } },
    { "my stuff": { something: "100", things: [null, true, false, "1", "2.5", "dogs and cats", "grapes"] } },
  ]);
});

Deno.test("a getter reads the APP_ENV section, then [default], then its fallback", async () => {
  using box = new Sandbox({ [FILE]: SAMPLE });
  const { value } = await box.run(`
    const read = (options) => {
      const get = settings.settingsGetter("app", options);
      return [settings.appEnv(), get("Something"), get("other", 7), get("redis_url")];
    };
    const dev = read();
    Deno.env.set("APP_ENV", "test");
    return [dev, read(), read({ section: "prod", keepNumAsString: true })];`);
  assert.deepEqual(value, [
    ["dev", 500, 7, "redis://localhost:6379/1"],
    ["test", 100, 7, "redis://localhost:6379/9"],
    ["test", "100", 7, null],
  ]);
});

Deno.test("a variable overrides a key by its name or in upper case, unless it is empty", async () => {
  using box = new Sandbox({ [FILE]: "[dev]\na = 1\nb = 2\nc = 3" });
  const { value } = await box.run('return [settings.getAllSettings("app"), settings.settingsGetter("app")("b")]', {
    env: { a: "false", B: "x, 0", C: "", UNRELATED: "1" },
  });
  assert.deepEqual(value, [{ dev: { a: false, b: ["x", 0], c: 3 } }, ["x", 0]]);
});

Deno.test("a file reads the same in any encoding, line ends, case and spacing", async () => {
  const messy = "[ DEFAULT ]  \r\n\tCity:Århus \r\n\r\n[dev]\r\n  ON   =   TRUE\r\n  Sizes=1 ,2\r\n";
  const forms = savedForms(messy);
  using box = new Sandbox(Object.fromEntries(forms.map(([, bytes], n) => [`home/.config/${n}/settings.ini`, bytes])));
  const { value } = await box.run(`return ${JSON.stringify(forms.map((_, n) => `${n}`))}
    .map((name) => settings.getAllSettings(name))`);
  const clean = { default: { city: "Århus" }, dev: { city: "Århus", on: true, sizes: [1, 2] } };
  assert.deepEqual(value, forms.map(() => clean));
});

Deno.test("__proto__ and constructor are ordinary sections and keys", async () => {
  using box = new Sandbox({ [FILE]: "[__proto__]\npolluted = 1\n[constructor]\n__proto__ = 1, 2" });
  const { value } = await box.run(`return [JSON.stringify(settings.getAllSettings("app")), "polluted" in {},
    settings.settingsGetter("app")("constructor")]`);
  assert.deepEqual(value, ['{"__proto__":{"polluted":1},"constructor":{"__proto__":[1,2]}}', false, null]);
});
