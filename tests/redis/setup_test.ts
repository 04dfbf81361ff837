import { assert } from "../support/assert.ts";
import { scratchMachine } from "../support/machine.ts";

const ensure = (options = "") => `await (await load("tasks/setup.ts")).ensureRedis(${options});`;
const INSTALLS = `case "$1" in install) /bin/cp "$0" "$HOME/bin/redis-server" ;; esac`;
const ignore = Deno.build.os !== "linux";

function debian(apt: string) {
  const machine = scratchMachine({ redis: false });
  machine.standIn("apt-get", apt);
  machine.standIn("sudo", `[ "$1" = -n ] || "$@"`);
  const commands = () => machine.calls().filter(([name]) => name !== "sudo").map((call) => call.slice(0, 2).join(" "));
  return { ...machine, commands };
}

Deno.test("a missing Redis is installed with apt, once, and its service is turned off", { ignore }, async () => {
  await using machine = debian(INSTALLS);
  machine.standIn("docker", "exit 1");
  machine.standIn("systemctl");
  const { code, stderr } = await machine.run(ensure() + ensure());
  assert.equal(code, 0);
  assert.match(stderr, /Redis is not installed. Installing it with apt/);
  const expected = ["docker info", "apt-get update", "apt-get install", "systemctl is-active", "systemctl disable"];
  assert.deepEqual(machine.commands(), expected);
});

Deno.test(
  "a working Docker does for the demo but not for the tests; a failure prints the command",
  { ignore },
  async () => {
    await using machine = debian("exit 100");
    machine.standIn("docker");
    const { code, printed, stderr } = await machine.run(
      `${ensure()} print("demo"); ${ensure("{ needsBinary: true }")}`,
    );
    assert.deepEqual([code, printed], [1, ["demo"]]);
    assert.match(stderr, /sudo apt-get install -y redis-server/);
  },
);

Deno.test("without apt, Homebrew installs Redis", async () => {
  await using machine = scratchMachine({ redis: false });
  machine.standIn("brew", INSTALLS);
  assert.equal((await machine.run(ensure())).code, 0);
  assert.deepEqual(machine.calls(), [["brew", "install", "redis"]]);
});
