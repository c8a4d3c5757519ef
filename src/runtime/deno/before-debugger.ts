// Preloaded ahead of js-debug in a remote window's debug terminal. There js-debug looks for a port with a child process.
// Deno's `spawnSync` hands that child the NODE_OPTIONS which it is told to leave out, so each starts another without end.
import { isGranted } from '../node/deno-permissions';

if (process.versions.deno && isGranted('env') && process.env.VSCODE_INSPECTOR_OPTIONS) {
  process.env.VSCODE_INSPECTOR_OPTIONS = process.env.VSCODE_INSPECTOR_OPTIONS.replaceAll(
    '"mandatePortTracking":true',
    '"mandatePortTracking":false',
  );
}
