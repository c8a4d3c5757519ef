// What the annotations of one file tell about a value. It decides how plainly a key can be written.
import type { Function as FunctionNode, Node } from '@babel/types';
import { staticName } from '../source/top-level';
import { walk } from '../source/walk';
import { contains, type Document } from './document';

/** `elsewhere` is a type that this file does not spell out. `absent` means that TypeScript would reject the read. */
export type DeclaredType = Node | 'elsewhere' | 'absent';

const NULLISH = /^TS(Null|Undefined|Void)Keyword$/;
const WITHOUT_PROPERTIES = /^TS(Unknown|Object|Never|Number|Boolean|BigInt|Symbol)Keyword$/;
const HAS_LENGTH = /^TS(StringKeyword|ArrayType|TupleType)$/;
const TYPE_DECLARATION = /^(TSInterface|TSTypeAlias|Class)Declaration$/;
const MAX_DEPTH = 8;

export function annotationOf(node: Node): Node | undefined {
  if (node.type === 'TSParameterProperty') return annotationOf(node.parameter);
  if (node.type === 'AssignmentPattern') return annotationOf(node.left);
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined;
  return annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
}

export function definitionOf(doc: Document, name: string): DeclaredType {
  let found: DeclaredType = 'elsewhere';
  walk({ node: doc.ast.program }, ({ node }) => {
    if (node.type === 'TSTypeParameter' && node.name === name) found = node.constraint ?? 'absent';
    else if (TYPE_DECLARATION.test(node.type) && 'id' in node && node.id && staticName(node.id) === name) {
      found = node.type === 'TSTypeAliasDeclaration' ? node.typeAnnotation : node;
    }
  });
  return found;
}

function memberType(owner: Node, members: Node[], name: string, place: Node): DeclaredType {
  const parameterProperties = members.flatMap((member) =>
    member.type === 'ClassMethod' ? member.params.filter(({ type }) => type === 'TSParameterProperty') : [],
  );
  const nameOf = (member: Node): string | undefined => {
    if (member.type === 'TSParameterProperty') return nameOf(member.parameter);
    if (member.type === 'AssignmentPattern') return nameOf(member.left);
    return staticName('key' in member ? member.key : member);
  };
  const member = [...members, ...parameterProperties].find((candidate) => nameOf(candidate) === name);
  if (!member) {
    const inherits = ('extends' in owner && owner.extends?.length) || ('superClass' in owner && owner.superClass);
    return inherits || members.some(({ type }) => type === 'TSIndexSignature') ? 'elsewhere' : 'absent';
  }
  const isHidden = 'accessibility' in member && /^(private|protected)$/.test(member.accessibility ?? '');
  const isInside = owner.start! <= place.start! && place.end! <= owner.end!;
  return isHidden && !isInside ? 'absent' : (annotationOf(member) ?? 'elsewhere');
}

/** The type of a property, read with `?.` by the code at `place`. */
export function propertyType(doc: Document, type: DeclaredType, name: string, place: Node, depth = 0): DeclaredType {
  if (typeof type === 'string') return type;
  if (depth > MAX_DEPTH) return 'elsewhere';
  const within = (inner: DeclaredType): DeclaredType => propertyType(doc, inner, name, place, depth + 1);
  switch (type.type) {
    case 'TSParenthesizedType':
    case 'TSTypeOperator':
      return within(type.typeAnnotation);
    case 'TSTypeReference':
      return type.typeName.type === 'Identifier' ? within(definitionOf(doc, type.typeName.name)) : 'elsewhere';
    case 'TSUnionType': {
      const types = type.types.filter((member) => !NULLISH.test(member.type)).map(within);
      return types.length === 1 ? types[0] : types.includes('absent') ? 'absent' : 'elsewhere';
    }
    case 'TSTypeLiteral':
      return memberType(type, type.members, name, place);
    case 'TSInterfaceDeclaration':
    case 'ClassDeclaration':
    case 'ClassExpression':
      return memberType(type, type.body.body, name, place);
    case 'ObjectExpression':
      return memberType(type, type.properties, name, place);
    default:
      if (HAS_LENGTH.test(type.type)) return /^(length|\d+)$/.test(name) ? 'elsewhere' : 'absent';
      return WITHOUT_PROPERTIES.test(type.type) || type.type === 'TSLiteralType' ? 'absent' : 'elsewhere';
  }
}

/** Whether the function tests or casts the type of a variable, so that its declared type may be a wider one. */
export function narrowsVariable(fn: FunctionNode, name: string): boolean {
  const isIt = (node: Node): boolean => node.type === 'Identifier' && node.name === name;
  const isPart = (node: Node): boolean => isIt(node) || (node.type === 'MemberExpression' && isPart(node.object));
  return contains(fn.body, (node, { field, parent }) => {
    switch (node.type) {
      case 'UnaryExpression':
        return node.operator === 'typeof' && isIt(node.argument);
      case 'BinaryExpression':
        if (node.operator === 'in') return isIt(node.right);
        if (node.operator === 'instanceof') return isIt(node.left);
        return /^[=!]=/.test(node.operator) && isPart(node.left) && node.right.type === 'StringLiteral';
      case 'SwitchStatement':
        return isPart(node.discriminant);
      case 'TSAsExpression':
        return isIt(node.expression);
      case 'CallExpression':
        return (field === 'test' || /^(Logical|Unary)/.test(parent!.node.type)) && node.arguments.some(isIt);
      default:
        return false;
    }
  });
}
