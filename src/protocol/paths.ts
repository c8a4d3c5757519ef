export const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte)$/i;

/** One spelling for each file: on Windows, editors, compilers and Node differ in slashes and in case. */
export function pathKey(path: string, platform: string): string {
  if (platform !== 'win32') return platform === 'darwin' ? path.normalize() : path;
  return path
    .replace(/\\/g, '/')
    .replace(/^\/\/\?\/UNC\//i, '//')
    .replace(/^(\/\/\?)?\/(?=[a-z]:)/i, '')
    .toLowerCase();
}
