/** A function, or an expression inside one, by its source file and its name there. */
export interface FunctionName {
  file: string;
  name: string;
}

export function functionId({ file, name }: FunctionName): string {
  return `${file}#${name}`;
}

/** Whether `inner` is an expression with a place in the function `outer`. */
export function holds(outer: FunctionName, inner: FunctionName & { within?: string[] }): boolean {
  return outer.file === inner.file && (inner.within?.includes(outer.name) ?? inner.name.startsWith(`${outer.name}@`));
}
