import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { planApply, planRemove, type ApplyOptions, type ApplyRequest, type FileChange } from '../../src/apply';
import { readFromDisk as readFile } from '../../src/apply/read-file';
import type { Safety } from '../../src/protocol/safety';

export const CLI = join(__dirname, '../../dist/cli.js');
const TSC = require.resolve('typescript/bin/tsc');
const folders: string[] = [];

process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export function lines(...all: string[]): string {
  return `${all.join('\n')}\n`;
}

/** A project on disk. Functions are named `FILE#NAME`. */
export class Workspace {
  readonly root: string;

  constructor(files: Record<string, string | Buffer | object>, prefix = 'memoscope apply #') {
    this.root = realpathSync(mkdtempSync(join(tmpdir(), prefix)));
    folders.push(this.root);
    for (const [file, content] of Object.entries(files)) this.write(file, content);
  }

  write(file: string, content: string | Buffer | object): void {
    mkdirSync(dirname(this.path(file)), { recursive: true });
    writeFileSync(
      this.path(file),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }

  /** Installs packages, as links to this project's. */
  withPackages(...names: string[]): this {
    mkdirSync(this.path('node_modules'), { recursive: true });
    for (const name of names) {
      symlinkSync(join(__dirname, '../../node_modules', name), this.path(`node_modules/${name}`), 'junction');
    }
    return this;
  }

  path(file: string): string {
    return join(this.root, file);
  }

  read(file: string): string {
    return readFileSync(this.path(file), 'utf8');
  }

  /** Gives the files that changed. */
  apply(specs: string[], { helper, cache, ...settings }: Partial<ApplyRequest & ApplyOptions> = {}): string[] {
    const requests = specs.map(
      (spec) => ({ ...this.find(spec), maxsize: 3, key: 'identity', policy: 'lru', ...settings }) as const,
    );
    return this.commit(planApply(requests, { root: this.root, helper, cache, readFile }));
  }

  remove(specs: string[]): string[] {
    return this.commit(
      planRemove(
        specs.map((spec) => this.find(spec)),
        { root: this.root, readFile },
      ),
    );
  }

  node(...args: string[]): string {
    try {
      return execFileSync(process.execPath, args, { cwd: this.root, encoding: 'utf8', stdio: 'pipe' });
    } catch (error) {
      throw new Error(`${(error as Error).message}${(error as { stdout: string }).stdout}`, { cause: error });
    }
  }

  tsc(...args: string[]): void {
    this.node(TSC, '--strict', '--skipLibCheck', ...args);
  }

  private find(spec: string): { file: string; name: string } {
    const split = spec.indexOf('#');
    return { file: this.path(spec.slice(0, split)), name: spec.slice(split + 1) };
  }

  /** Goes through the edits, as the editor does. */
  private commit(changes: FileChange[]): string[] {
    return changes.map(({ file, before = '', edits }) => {
      const name = relative(this.root, file).replaceAll('\\', '/');
      this.write(
        name,
        edits.reduceRight((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), before),
      );
      return name;
    });
  }
}

/** Gives a function that has no cache yet the small helper, unless the call names another kind. */
export class HelperWorkspace extends Workspace {
  override apply(specs: string[], options: Parameters<Workspace['apply']>[1] = {}): string[] {
    return super.apply(specs, { cache: 'small', ...options });
  }
}

/** A verdict whose conditions read like this. */
export function assuming(...messages: string[]): Safety {
  return {
    verdict: 'safe',
    reasons: [],
    conditions: messages.map((message) => ({ kind: 'argument-unchanged', message })),
  };
}
