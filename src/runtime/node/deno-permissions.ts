declare const Deno: { permissions: { querySync(permission: { name: string }): { state: string } } };

/** Using a permission that is not granted would stop the program or ask its user. */
export function isGranted(name: string): boolean {
  return Deno.permissions.querySync({ name }).state === 'granted';
}
