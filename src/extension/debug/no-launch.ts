// Without a launch.json, js-debug guesses a file and gives it to plain Node, which fails where a loader is needed.
import * as vscode from 'vscode';
import { showError } from '../notify';
import { launchConfigurations } from '../programs/launches';
import type { EditorState } from '../state';

/** The configuration is still empty, unless js-debug was activated before Memoscope and has made its guess. */
function isGuess(folder: vscode.WorkspaceFolder | undefined, { request, name }: vscode.DebugConfiguration): boolean {
  return !request || (name === 'Launch Program' && !launchConfigurations().some((each) => each.folder === folder));
}

/** While something is chosen, F5 without a launch configuration starts the program that the panel offers first. */
export function registerStartWithoutLaunch(state: EditorState): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    async resolveDebugConfiguration(folder, configuration) {
      if (!isGuess(folder, configuration)) return configuration;
      await state.choosing;
      const file = (state.audits.watched ?? state.targets.all[0])?.file;
      const [program] = file ? await state.programs.list(file) : [];
      if (!program) return configuration;
      const { noDebug } = configuration;
      // As a launch of its own, since js-debug may have had its turn with this one.
      vscode.debug.startDebugging(program.folder, program.configuration, { noDebug }).then(undefined, showError);
      return undefined;
    },
  };
  return vscode.Disposable.from(
    ...['node', 'pwa-node'].map((type) => vscode.debug.registerDebugConfigurationProvider(type, provider)),
  );
}
