// Deno asks its user, or throws, when a program does what it has not been allowed. Other hosts allow everything.

type Permission =
  | { readonly name: "env"; readonly variable?: string }
  | { readonly name: "sys"; readonly kind: "cpus" }
  | { readonly name: "ffi" | "read" | "write" | "run" };

interface Deno {
  readonly permissions: { querySync(permission: Permission): { readonly state: string } };
}

/** It never prompts. */
export function isGranted(permission: Permission): boolean {
  const { Deno } = globalThis as { Deno?: Deno };
  return !Deno || Deno.permissions.querySync(permission).state === "granted";
}
