/** A function, or an expression inside one, by its source file and its name there. */
export interface FunctionName {
  file: string;
  name: string;
}

export function functionId({ file, name }: FunctionName): string {
  return `${file}#${name}`;
}
