/** Settings must work in a sandbox, so nothing here asks for a permission: what is not granted counts as absent. */

/** Whether the permission is granted already. Never prompts. */
export function granted(permission: Deno.PermissionDescriptor): boolean {
  try {
    return Deno.permissions.querySync(permission).state === "granted";
  } catch {
    return false;
  }
}

/** An environment variable's value, unless it is empty or may not be read. */
export function readVariable(variable: string): string | undefined {
  if (variable === "" || /[=\0]/.test(variable) || !granted({ name: "env", variable })) return undefined;
  return Deno.env.get(variable) || undefined;
}

/** The user's id, where the system has one and it may be read. */
export function userId(): number | undefined {
  return granted({ name: "sys", kind: "uid" }) ? Deno.uid() ?? undefined : undefined;
}
