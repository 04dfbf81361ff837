import { assert } from "./setup.ts";

Deno.test("the types of results follow the names of keys and measures", async () => {
  const args = ["check", "--quiet", `${import.meta.dirname}/typed.ts`];
  const { code, stderr } = await new Deno.Command(Deno.execPath(), { args, env: { NO_COLOR: "1" } }).output();
  assert.equal(code, 0, new TextDecoder().decode(stderr));
});
