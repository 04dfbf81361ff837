import { join } from "node:path";
import { findServerProgram } from "../../lib/redis/local/server_process.ts";
import { assert } from "../support/assert.ts";
import { scratchMachine } from "../support/machine.ts";

/** A machine with no Redis on its PATH, and a stand-in `docker` whose one container is a real server. */
function dockerMachine(options: { login?: string; settings?: string } = {}) {
  const machine = scratchMachine({ ...options, redis: false });
  machine.standIn(
    "docker",
    `cd "$HOME"; [ -f state ] && read -r state < state
    serve() {
      '${findServerProgram()}' --port ${machine.port} --bind 127.0.0.1 --save '' "$@" > /dev/null 2>&1 &
      echo $! > pid; echo true > state
    }
    case $1 in
      container) [ -n "$state" ] && echo "$state ${machine.port}" ;;
      run) while [ "$1" != redis-server ]; do shift; done; shift; serve "$@" ;;
      start) serve ;;
      stop) [ -n "$state" ] || { echo "No such container" >&2; exit 1; }
        read -r pid < pid; kill -9 "$pid"; echo false > state ;;
      rm) : > state ;;
      info) echo "$ENGINE" ;;
    esac`,
  );
  return { ...machine, changes: () => machine.calls().filter(([, verb]) => !/^(container|info)$/.test(verb)) };
}

Deno.test("without redis-server, the first call starts a container on loopback, and stopServer stops it", async () => {
  await using machine = dockerMachine();
  const { printed, stderr } = await machine.run(`print(await rh.connectToServer());
    print([(await rh.serverStatus()).startedBy, await rh.stopServer(), await rh.startServer()]);`);
  assert.deepEqual(printed, [{ connected: true, size: 0 }, ["docker", true, true]]);
  assert.match(stderr, /started the Docker container redis-helper/);
  const { port, home } = machine;
  assert.deepEqual(machine.changes(), [
    [
      ...["docker", "run", "--detach", "--name", "redis-helper", "--label", `redis-helper.port=${port}`],
      ...["--publish", `127.0.0.1:${port}:6379`, "--volume", `${join(home, "data/redis-helper")}/docker-${port}:/data`],
      ...Deno.build.os === "linux" ? ["--user", `${Deno.uid()}:${Deno.gid()}`] : [],
      ...["redis:6-alpine", "redis-server", "--appendonly", "yes", "--save", "", "--hash-max-ziplist-value", "1024"],
    ],
    ["docker", "stop", "redis-helper"],
    ["docker", "start", "redis-helper"],
  ]);
});

Deno.test("a rootless engine, where ids mean something else, is given no user", async () => {
  await using machine = dockerMachine();
  const { printed } = await machine.run(`print(await rh.startDocker());`, { ENGINE: " Security Options:\n  rootless" });
  const [run] = machine.changes();
  assert.deepEqual([printed, run.includes("--volume"), run.includes("--user")], [[true], true, false]);
});

Deno.test("startDocker leaves a running container alone unless forced, and shows no password", async () => {
  await using machine = dockerMachine({ login: ":s3cret $(x);@", settings: "rm = True" });
  const { printed, stderr } = await machine.run(`
    print([await rh.stopDocker(), await rh.stopDocker({ exception: true }).catch((error) => error.message)]);
    print([await rh.startDocker({ show: true }), await rh.startDocker(), await rh.startDocker({ force: true })]);
    print([(await rh.connectToServer()).connected, await rh.stopDocker()]);`);
  assert.deepEqual(printed, [[false, "docker stop failed: No such container"], [true, true, true], [true, true]]);
  assert.deepEqual(machine.changes().map(([, verb]) => verb), ["stop", "stop", "run", "stop", "rm", "run", "stop"]);
  const run = machine.changes()[2];
  assert.deepEqual([run.includes("--rm"), run.includes("--volume"), run.at(-1)], [true, false, "s3cret $(x);"]);
  assert.match(stderr, /\$ docker run .* --requirepass \*\*\*$/m);
});

Deno.test("a setting that could pass for an option never reaches Docker", async () => {
  await using machine = dockerMachine({ settings: "container_name = --help" });
  const { printed } = await machine.run(`print(await rh.startDocker().catch((error) => error.name));`);
  assert.deepEqual([printed, machine.calls()], [["SettingsError"], []]);
});

Deno.test("a Docker without an engine is reported in its own words", async () => {
  await using machine = scratchMachine({ redis: false });
  machine.standIn("docker", "echo 'Cannot connect to the Docker daemon' >&2; exit 1");
  const { printed } = await machine.run(`print(await rh.startDocker());
    print(await rh.connectToServer({ exception: true }).catch((error) => error.message));`);
  assert.equal(printed[0], false);
  assert.match(printed[1], /Cannot connect to the Docker daemon.*Install Redis/);
});

Deno.test("a container that the host's CONTAINER_NAME happens to name is never stopped or removed", async () => {
  await using machine = scratchMachine({ redis: false });
  machine.standIn("docker", "echo true");
  const { printed } = await machine.run(
    `print([await rh.stopDocker(), await rh.startDocker({ force: true })]);
    print(await rh.stopDocker({ exception: true }).catch((error) => error.message));`,
    { CONTAINER_NAME: "payroll" },
  );
  assert.deepEqual(printed[0], [false, false]);
  assert.match(printed[1], /payroll.*Unset CONTAINER_NAME/);
  assert.deepEqual(machine.calls().map(([, , verb]) => verb), ["inspect", "inspect", "inspect"]);
});
