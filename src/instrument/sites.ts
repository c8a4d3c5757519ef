// Finds what a request wants in its code: the compiled form of each function, expression and marked place.
import type { BinaryExpression, File, Function as FunctionNode, Node } from '@babel/types';
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import type { ExpressionNode } from '../source/expressions';
import { functionPaths, listFunctions, refusalOf, type SourceFunction } from '../source/functions';
import { isExpression, memoizableNamed, type Expression } from '../source/memoizable';
import { dottedName, ownName } from '../source/names';
import { isOnOneLine } from '../source/nodes';
import { parseSource } from '../source/parse';
import { describeSharedCalls, isShared } from '../source/shared-calls';
import { isFunction, type Path } from '../source/walk';
import { comparisonsIn } from './comparisons';
import { GainlessFunctions, type Gainless } from './gainless';
import { LeftOut } from './left-out';
import { locateByLine } from './locate-by-line';
import { locateCompiled } from './locate';
import { CompiledExpressions, compiledPositions } from './locate-parts';
import { unitAt } from './marks';
import { promisingExpressions } from './promising';
import type { Mark, Request, Rewritten, WantedSource } from './request';
import { expressionAt, isCall, isRead, isUsedAsValue } from './watched-values';

export interface FunctionSite {
  file: string;
  source: SourceFunction;
  compiled: Path<FunctionNode>;
  gainless: Gainless;
}

/** Where the compiled code evaluates an expression. */
export interface ExpressionPlace {
  compiled: Path<ExpressionNode>;
  /** The compiled function around it. */
  owner: FunctionNode;
  /** Its inputs, as the compiled code calls them. Absent where its arguments are the inputs. */
  inputs?: string[];
}

export interface ExpressionSite {
  file: string;
  source: Expression;
  text: string;
  places: ExpressionPlace[];
}

interface ParsedSource extends WantedSource {
  ast: File;
  functions: SourceFunction[];
}

function namesAgree(source: SourceFunction, compiled: Path<FunctionNode>): boolean {
  const [wanted, found] = [ownName(source.name), ownName(dottedName(compiled))];
  // Compilers lower private methods, default exports and getters to names of their own.
  return (
    found === wanted || (wanted.startsWith('#') && found.includes(wanted.slice(1))) || /^(default_\d+|get)$/.test(found)
  );
}

/** The function in whose body a node lies. */
function ownerOf(path: Path): FunctionNode | undefined {
  let inner = path;
  while (inner.parent && !isFunction(inner.parent.node) && inner.node.type !== 'ClassBody') inner = inner.parent;
  return inner.field === 'body' && isFunction(inner.parent!.node) ? inner.parent!.node : undefined;
}

export class Sites {
  readonly functions = new Map<FunctionNode, FunctionSite>();
  readonly expressions: ExpressionSite[] = [];
  readonly marks: { index: number; unit: Path }[] = [];
  readonly watchedValues: { mark: Mark; expression: Path }[] = [];
  readonly comparisons: Path<BinaryExpression>[];
  readonly obstacles: Rewritten['obstacles'] = [];
  private readonly ast: File;
  private readonly probedCalls = new Set<ExpressionNode>();
  private readonly gainless = new GainlessFunctions();
  private readonly leftOut: LeftOut;

  /** Throws if the code cannot be parsed. */
  constructor(
    private readonly request: Request,
    private readonly mappings: SourceMapMappings,
  ) {
    this.ast = parseSource(request.code, request.file);
    this.leftOut = new LeftOut(this.ast, request, this.gainless);
    const comparisons = request.watchesComparisons ? comparisonsIn(this.ast.program) : [];
    this.comparisons = comparisons.filter((comparison) => !this.leftOut.has(comparison, false));
    const sources = request.sources.flatMap((source) => this.parse(source) ?? []);
    const byIndex = new Map(sources.flatMap(({ mapped, functions }) => (mapped ? [[mapped.index, functions]] : [])));
    const compiled = byIndex.size > 0 ? functionPaths(this.ast) : undefined;
    const located = compiled && locateCompiled(compiled, mappings, byIndex);
    if (located) locateByLine(compiled, mappings, byIndex, located);
    for (const source of sources) {
      const missing = new Set(source.chosen);
      this.addFunctions(source, missing, source.mapped && located);
      // Names are all that vouches for a position in a doubtful source.
      if (!source.mapped?.doubtful) {
        this.addExpressions(source, missing);
        this.addMarks(source);
        this.addWatchedValues(source);
      }
      const obstacle = source.mapped?.doubtful ? 'stale-build' : 'not-found';
      for (const name of missing) this.obstacles.push({ obstacle, file: source.file, name, detail: request.file });
    }
  }

  private parse(source: WantedSource): ParsedSource | undefined {
    try {
      const ast = source.mapped ? parseSource(source.mapped.text, source.file) : this.ast;
      return { ...source, ast, functions: listFunctions(ast) };
    } catch (error) {
      this.obstacles.push({ obstacle: 'unparsable', file: source.file, detail: (error as Error).message });
      return undefined;
    }
  }

  private addFunctions(
    { file, functions, others, lines, mapped }: ParsedSource,
    missing: Set<string>,
    located?: Map<SourceFunction, Path<FunctionNode>>,
  ): void {
    for (const source of functions) {
      const chosen = missing.has(source.name);
      if (source.refusal || !(others || chosen || lines?.includes(source.line))) continue;
      const compiled = located ? located.get(source) : source.path;
      if (!compiled || refusalOf(compiled.node) || this.leftOut.has(compiled, chosen)) continue;
      if (mapped?.doubtful && !namesAgree(source, compiled)) continue;
      missing.delete(source.name);
      const gainless = others === 'promising' ? this.gainless.describe(compiled) : {};
      this.functions.set(compiled.node, { file, source, compiled, gainless });
    }
  }

  private addExpressions({ file, ast, functions, others, mapped }: ParsedSource, missing: Set<string>): void {
    const wanted = [
      ...[...missing].flatMap((name) => memoizableNamed(functions, name) ?? []).filter(isExpression),
      ...(others === 'promising' ? promisingExpressions(ast, functions) : []),
    ];
    if (wanted.length === 0) return;
    const finder = mapped && new CompiledExpressions(this.ast.program, this.mappings, mapped.index);
    const code = mapped?.text ?? this.request.code;
    for (const source of wanted.filter(({ refusal }) => !refusal)) {
      const written = isShared(source) ? source.places : [source];
      const places = written.flatMap(({ path, inputs }): ExpressionPlace | [] => {
        const compiled = finder ? finder.find(path) : path;
        const owner = compiled && ownerOf(compiled);
        if (!owner || this.probedCalls.has(compiled.node) || this.leftOut.has(compiled, missing.has(source.name)))
          return [];
        if (isShared(source)) return compiled.node.arguments.every(isOnOneLine) ? { compiled, owner } : [];
        const spelled = inputs.flatMap((input) => (finder ? (finder.spell(input, compiled) ?? []) : input.name));
        return spelled.length === inputs.length ? { compiled, owner, inputs: spelled } : [];
      });
      if (places.length < written.length) continue;
      missing.delete(source.name);
      for (const { compiled } of places) this.probedCalls.add(compiled.node);
      const text = isShared(source) ? describeSharedCalls(source, code) : code.slice(source.start, source.end);
      this.expressions.push({ file, source, text, places });
    }
  }

  private addMarks({ ast, marks, mapped }: ParsedSource): void {
    for (const { index, line, column } of marks.filter(({ endLine }) => endLine === undefined)) {
      const written = unitAt(ast.program, line, column);
      const positions =
        written && mapped && compiledPositions(this.mappings, mapped.index, { line, column }, written.node.loc!.end);
      const units = positions ? positions.map((at) => unitAt(this.ast.program, at.line, at.column)) : [written];
      const distinct = new Map(units.map((unit) => [unit?.node, unit]));
      if (distinct.has(undefined)) continue;
      for (const unit of distinct.values()) this.marks.push({ index, unit: unit! });
    }
  }

  private addWatchedValues({ ast, marks, mapped }: ParsedSource): void {
    const wanted = marks.filter(({ endLine }) => endLine !== undefined);
    if (wanted.length === 0) return;
    const finderOf = (isWanted: (node: Node) => boolean): CompiledExpressions | undefined =>
      mapped && new CompiledExpressions(this.ast.program, this.mappings, mapped.index, isWanted);
    const [calls, reads] = [finderOf(isCall), finderOf(isRead)];
    const compiled = (path: Path): Path | undefined => {
      if (isCall(path.node)) return calls!.find(path as Path<ExpressionNode>);
      return isRead(path.node) ? reads!.findFromOutside(path) : undefined;
    };
    for (const mark of wanted) {
      const written = expressionAt(ast.program, mark);
      const expression = written && mapped ? compiled(written) : written;
      if (expression && isUsedAsValue(expression)) this.watchedValues.push({ mark, expression });
    }
  }
}
