import type { Function as FunctionNode } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import type { FunctionInfo } from '../protocol/events';
import { RUNTIME_GLOBAL } from '../protocol/plan';
import type { SourceFunction } from '../source/functions';
import { keyShape } from '../source/key-shape';
import type { Path } from '../source/walk';
import { linkAppliedCache } from './applied';
import { wrapBody } from './body';
import { Closures } from './closures';
import type { Edits } from './edits';
import { keyValues } from './key-values';

/** A source function and the place where its compiled form lies. */
export interface Site {
  file: string;
  source: SourceFunction;
  compiled: Path<FunctionNode>;
  chosen: boolean;
}

/** Plain scripts share one global scope, so each file's variables need names of their own. */
function fileTag(file: string): string {
  let hash = 0;
  for (let index = 0; index < file.length; index++) hash = (Math.imul(hash, 31) + file.charCodeAt(index)) | 0;
  return `${PREFIX}_${(hash >>> 8).toString(36)}`;
}

/** Adds a probe to each site. Gives the declarations that must follow the code; they all hoist. */
export function insertProbes(sites: Site[], file: string, edits: Edits): string {
  const tag = fileTag(file);
  const closures = new Closures(edits, new Set(sites.map(({ compiled }) => compiled.node)), `${tag}_k`);
  const probes = sites.map((_, index) => `${tag}_${index}`);
  const identities = sites.map(({ compiled }, index) => closures.identify(compiled, probes[index]));

  const infos = sites.map(({ file: sourceFile, source, compiled: { node } }, index): FunctionInfo => {
    const probe = probes[index];
    const { setup, values, spread, labels } = keyValues(node, keyShape(source.path.node), edits);
    const key = `[${[identities[index], ...values].join(',')}]${spread ? `,${spread}` : ''}`;
    const started = `${probe}??=${tag}(${index})`;
    const enter = `--${probe}.skip<0&&${probe}.enter(${key})`;
    wrapBody(node, { probe, start: started, enter, setup: closures.declarationsIn(node) + setup }, edits);
    linkAppliedCache(source.path, node, started, edits);
    const [isAsync, asyncInSource] = [Boolean(node.async), Boolean(node.async || source.path.node.async)];
    return { file: sourceFile, name: source.name, line: source.line, labels, isAsync, asyncInSource };
  });

  // Each stays a string until its function runs.
  const table = JSON.stringify(infos.map((info) => JSON.stringify(info))).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `;var ${tag}_k,${probes.join(',')};function ${tag}(i){return ${RUNTIME_GLOBAL}.probe(${table}[i])}`;
}
