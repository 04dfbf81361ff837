import { interpret } from "../../lib/redis/failures.ts";
import { assert } from "../support/assert.ts";

const kind = (reply: string) => interpret(reply, "redis://host").constructor.name;
const IN_6_2 = "ERR Error running script (call to f_0a1b): @user_script:1: @user_script: 1: ";

Deno.test("a refusal inside a script is recognised in the words of each server", () => {
  for (
    const reply of [
      `${IN_6_2}-OOM command not allowed when used memory > 'maxmemory'.`,
      `${IN_6_2}-READONLY You can't write against a read only replica.`,
      `${IN_6_2}The user executing the script can't run this command or subcommand`,
      "@user_script: 1: The user executing the script can't run this command or subcommand",
      "OOM command not allowed when used memory > 'maxmemory'. script: 0a1b, on @user_script:1.",
      "ERR ACL failure in script: User app has no permissions to run the 'hset' command script: 0a1b, on @user_script:1.",
    ]
  ) assert.equal(kind(reply), "ConnectionError", reply);
});

Deno.test("an error that merely mentions a code is neither retried nor called a refusal", () => {
  for (const reply of ["ERR no field OOM here", `${IN_6_2}bad value MOVED 1 a:1`, "BUSYKEY Target key exists."]) {
    assert.equal(kind(reply), "RedisHelperError", reply);
  }
});

Deno.test("a write inside a script, while the Cluster is down, is waited out in the words of each server", () => {
  const rest = "while the cluster is down and readonly";
  for (
    const reply of [
      `${IN_6_2}Lua script attempted to execute a write command ${rest}`,
      `ERR Script attempted to execute a write command ${rest} script: 0a1b, on @user_script:117.`,
      `ERR Can not execute a write command 'hset' ${rest} script: on @user_script:117.`,
    ]
  ) assert.equal(interpret(reply, "redis://host").code, "CLUSTERDOWN", reply);
});
