import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CpuProfile } from '../../protocol/samples';

/** A function, at its place in the source. Lines and columns count from 0, as V8's do. */
export interface Frame {
  name: string;
  /** An absolute path, the URL of one of Node's modules, or empty for native code and for V8's own states. */
  file: string;
  line: number;
  column: number;
}

export interface CallNode {
  id: number;
  frame: Frame;
  parent?: CallNode;
  children: Map<Frame, CallNode>;
  selfMs: number;
  /** Unlike their time, it leaves out the stretches in which other programs had the processor. */
  samples: number;
}

/** The stacks of all threads of a run. Equal frames are one object, and equal stacks one node. */
export class CallTree {
  /** Parents come before their children. */
  readonly nodes: CallNode[] = [];
  private readonly frames = new Map<string, Frame>();
  private readonly samples: { id: number; ms: number }[] = [];
  readonly root = this.addNode(this.state('(root)'));

  get totalMs(): number {
    return this.nodes.reduce((sum, { selfMs }) => sum + selfMs, 0);
  }

  frame(frame: Frame): Frame {
    const key = `${frame.file}:${frame.line}:${frame.column} ${frame.name}`;
    if (!this.frames.has(key)) this.frames.set(key, frame);
    return this.frames.get(key)!;
  }

  /** A frame that is no function, as V8's `(idle)`. */
  state(name: string): Frame {
    return this.frame({ name, file: '', line: -1, column: -1 });
  }

  childOf(parent: CallNode, frame: Frame): CallNode {
    if (!parent.children.has(frame)) parent.children.set(frame, this.addNode(frame, parent));
    return parent.children.get(frame)!;
  }

  addSample(node: CallNode, ms: number): void {
    node.selfMs += ms;
    node.samples++;
    this.samples.push({ id: node.id, ms });
  }

  /** For a `.cpuprofile`. Its time line shows one thread after the other. */
  toCpuProfile(): CpuProfile {
    const nodes = this.nodes.map(({ id, frame: { name, file, line, column }, children }) => ({
      id,
      callFrame: {
        functionName: name,
        scriptId: '0',
        url: isAbsolute(file) ? pathToFileURL(file).href : file,
        lineNumber: line,
        columnNumber: column,
      },
      children: [...children.values()].map((child) => child.id),
    }));
    const microseconds = this.samples.map(({ ms }) => Math.round(ms * 1000));
    return {
      nodes,
      startTime: 0,
      endTime: microseconds.reduce((sum, each) => sum + each, 0),
      // Viewers take a sample to last until the next one.
      samples: [...this.samples.map(({ id }) => id), this.root.id],
      timeDeltas: [0, ...microseconds],
    };
  }

  private addNode(frame: Frame, parent?: CallNode): CallNode {
    const node = { id: this.nodes.length + 1, frame, parent, children: new Map(), selfMs: 0, samples: 0 };
    this.nodes.push(node);
    return node;
  }
}
