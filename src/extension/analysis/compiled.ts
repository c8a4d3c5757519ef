import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readText } from '../../source/encoding';
import { realPath } from '../../source/real-path';

function sourcesOf(script: string): string[] {
  try {
    const address = [...readText(script).matchAll(/^\/\/[#@] sourceMappingURL=(\S+)/gm)].at(-1)![1];
    const inline = /^data:.*?;base64,(.*)/.exec(address)?.[1];
    const mapFile = inline ? script : resolve(dirname(script), decodeURIComponent(address));
    const { sources, sourceRoot } = JSON.parse(inline ? Buffer.from(inline, 'base64').toString() : readText(mapFile));
    return sources.map((source: string) =>
      source.startsWith('file:') ? fileURLToPath(source) : resolve(dirname(mapFile), sourceRoot ?? '', source),
    );
  } catch {
    // It has no source map, or none that js-debug could read either.
    return [];
  }
}

/** The first of `scripts` whose source map names `source`: what js-debug runs in place of a launch's `program`. */
export function compiledFile(source: string, scripts: string[]): string | undefined {
  return scripts.find((script) => sourcesOf(script).some((each) => realPath(each) === realPath(source)));
}
