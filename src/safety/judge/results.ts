// Whether all callers can share what a function returns.
import type { Function as FunctionNode, Node } from '@babel/types';
import { traceOf } from '../evaluate/entry';
import { primitiveType } from '../evaluate/inputs';
import { awaited } from '../evaluate/iteration';
import type { Finding } from '../model/findings';
import type { Trace } from '../model/trace';
import { isClosure, type Atom, type Closure, type Instance, type Value } from '../model/values';
import { isClass, isField } from '../syntax/nodes';

const IMMUTABLE = /^(Intl|DateTimeFormat|Codec)$/;

function promisedType(node?: Node | null): Node | undefined {
  const type = node?.type === 'TSTypeAnnotation' ? node.typeAnnotation : undefined;
  const isPromise = type?.type === 'TSTypeReference' && 'name' in type.typeName && type.typeName.name === 'Promise';
  return isPromise ? type.typeParameters?.params[0] : type;
}

function isReadonlyType(type?: Node): boolean {
  if (type?.type === 'TSTypeOperator') return type.operator === 'readonly';
  return type?.type === 'TSTypeReference' && 'name' in type.typeName && /Readonly/.test(type.typeName.name);
}

/** Its class's types or `#` names keep callers away from every field. */
function hidesFields({ lineage, slots }: Instance): boolean {
  const guarded = (lineage ?? []).flatMap(({ code }) => {
    const members: Node[] = isClass(code!.node) ? code!.node.body.body : [];
    const parameters = members.flatMap((member) => (member.type === 'ClassMethod' ? member.params : []));
    return [...members.filter(isField), ...parameters.filter((parameter) => parameter.type === 'TSParameterProperty')];
  });
  const writable = guarded.some((field) => field.type !== 'ClassPrivateProperty' && !field.readonly);
  return lineage !== undefined && !writable && slots.size <= guarded.length;
}

/** Whether calling it changes something that the checked call made. */
function keepsState(closure: Closure, check: Trace): boolean {
  return traceOf(closure, 'summary').writes.some(
    ({ target, certain }) => certain && target.kind !== 'builtin' && target.kind !== 'input' && target.trace === check,
  );
}

export function resultFindings(check: Trace, node: FunctionNode): Finding[] {
  const declared = promisedType(node.returnType);
  if (declared && primitiveType(declared)) return [];
  const findings: Finding[] = [];
  const seen = new Set<Atom>();
  const inspect = (value: Value): void => {
    // Beside strings or numbers, an object may only have shared a container with the real result.
    const mixed = value.some((atom) => atom.kind === 'primitive' && /String|Number/.test(atom.brand));
    for (const atom of value) {
      if (atom.kind !== 'instance' || atom.trace !== check || seen.has(atom) || IMMUTABLE.test(atom.brand)) continue;
      seen.add(atom);
      const site = { node: atom.node, frame: atom.frame };
      const stateful = atom.brand === 'Iterator' || (isClosure(atom) && keepsState(atom, check));
      if (stateful || /[gy]/.test(atom.flags ?? '')) findings.push({ kind: 'stateful-result', certain: true, site });
      else if (atom.brand === 'Promise') inspect(awaited(site, [atom]));
      else if (atom.brand === 'Function' || atom.flags !== undefined) continue;
      else if (atom.frozen && /^(Object|Array|Data)$/.test(atom.brand) && !hasPrivateFields(atom)) {
        for (const [key, atoms] of atom.slots) if (!key.startsWith('%')) inspect(atoms);
      } else {
        const doubtful =
          atom.doubtful || mixed || atom.brand === 'RegExp' || hidesFields(atom) || isReadonlyType(declared);
        findings.push({ kind: 'mutable-result', certain: !doubtful, site });
      }
    }
  };
  inspect(check.result);
  return findings;
}

function hasPrivateFields({ slots }: Instance): boolean {
  return [...slots.keys()].some((key) => key.startsWith('#'));
}
