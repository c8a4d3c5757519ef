// The parts of Bun's API that we use.
import { programGlobal } from '../node/realm';

export type Loader = 'js' | 'jsx' | 'ts' | 'tsx';

export interface PluginBuilder {
  onLoad(options: { filter: RegExp }, load: (file: { path: string }) => { contents: string } | undefined): void;
}

interface BunApi {
  version: string;
  /** The entry file, or the first file of `bun test`. */
  main: string;
  semver: { satisfies(version: string, range: string): boolean };
  plugin(plugin: { name: string; setup(builder: PluginBuilder): void }): void;
  Transpiler: new (options: { loader: Loader; deadCodeElimination: boolean }) => {
    transformSync(code: string): string;
  };
}

export const { Bun } = programGlobal as unknown as { Bun: BunApi };
