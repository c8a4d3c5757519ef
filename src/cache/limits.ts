/** Whether a result is too long to be stored. */
export function isTooLong(result: unknown, maxLength: number | undefined): boolean {
  if (maxLength === undefined) return false;
  const hasLength = typeof result === 'string' || Array.isArray(result) || ArrayBuffer.isView(result);
  return hasLength && (result as ArrayLike<unknown>).length > maxLength;
}
