import { Event, Flag, PROBE_SHIFT, type FunctionInfo } from '../../../protocol/events';
import { Fingerprint } from '../fingerprint';
import type { Host } from '../host';
import { ACCESSOR, contentsOf, isObject, isPlain } from './contents';

const MAX_LEAVES = 96;
const MAX_PROPERTIES = 40;
const MAX_ITEMS = 4;
const MAX_DEPTH = 3;
const MAX_PATHS = 1024;
/** Bounds what the collector keeps for one function. */
const MAX_SENT = 400_000;
const MAX_NAME = 60;

interface PathNode {
  number: number;
  text: string;
  depth: number;
  children?: Map<string, PathNode>;
}

const print = new Fingerprint();

/**
 * Sends a fingerprint of each part of a call's arguments, breadth first. Which parts the function reads is not known
 * here, and under `suggest` not until the run has ended.
 */
export class LeafSampler {
  private readonly root: PathNode = { number: -1, text: '', depth: -1 };
  private paths = 0;
  private unannounced: string[] = [];
  private sent = 0;

  constructor(
    private readonly probe: number,
    private readonly info: FunctionInfo,
    private readonly host: Host,
  ) {}

  /** Gives whether it did. */
  sample(key: unknown[], bound: ArrayLike<unknown> | undefined): boolean {
    if (this.sent > MAX_SENT) return false;
    const { labels, bindings = [] } = this.info;
    const nodes: PathNode[] = [];
    const values: unknown[] = [];
    const add = (parent: PathNode, name: string, value: unknown): boolean => {
      const node = this.childOf(parent, name);
      if (!node) return false;
      nodes.push(node);
      values.push(value);
      return true;
    };
    // The closure's identity is part of every key. Its path is the empty one.
    add(this.root, '', key[0]);
    for (let index = 0; index < labels.length; index++) add(this.root, labels[index], key[index + 1]);
    for (let index = 0; bound && index < bindings.length; index++) add(this.root, bindings[index], bound[index]);

    const flags: number[] = [0];
    for (let index = 1; index < nodes.length; index++) {
      const value = values[index];
      const opens = isObject(value) && nodes[index].depth < MAX_DEPTH && nodes.length < MAX_LEAVES;
      const expanded = opens && this.expand(value, (name, child) => add(nodes[index], name, child));
      flags.push((isObject(value) ? Flag.Object : 0) | (expanded ? Flag.Expanded : 0));
    }
    this.write(nodes, values, flags);
    return true;
  }

  /** Gives whether all of the object was added. */
  private expand(object: object, add: (name: string, value: unknown) => boolean): boolean {
    const { isProxy } = this.host;
    const limit = !isProxy(object) && Array.isArray(object) ? MAX_ITEMS : MAX_PROPERTIES;
    const { kind, count, values, names } = contentsOf(object, limit, isProxy);
    if (kind !== 'object' && kind !== 'array') return false;
    let isWhole = count === values.length && (kind === 'array' || isPlain(object));
    if (kind === 'array') isWhole = add('length', count) && isWhole;
    for (let index = 0; index < values.length; index++) {
      isWhole = values[index] !== ACCESSOR && add(names?.[index] ?? String(index), values[index]) && isWhole;
    }
    return isWhole;
  }

  private childOf(parent: PathNode, name: string): PathNode | undefined {
    let child = parent.children?.get(name);
    if (child || this.paths >= MAX_PATHS || name.length > MAX_NAME) return child;
    const text = parent === this.root ? name : `${parent.text}.${name.replaceAll('.', '․')}`;
    child = { number: this.paths++, text, depth: parent.depth + 1 };
    (parent.children ??= new Map()).set(name, child);
    this.unannounced.push(text);
    return child;
  }

  private write(nodes: PathNode[], values: unknown[], flags: number[]): void {
    const { sink } = this.host;
    if (this.unannounced.length > 0) sink.send({ kind: 'paths', probe: this.probe, paths: this.unannounced });
    this.unannounced = [];
    this.sent += nodes.length;
    for (let index = 0; index < nodes.length; index++) {
      print.reset().add(values[index]);
      sink.write((this.probe << PROBE_SHIFT) | Event.Leaf | flags[index], nodes[index].number, print.high, print.low);
    }
  }
}
