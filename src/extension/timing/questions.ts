// What Optimize and Compare ask before they time a command. Each answer is `undefined` if the user backs out.
import * as vscode from 'vscode';
import { plain } from '../notify';
import { withLine, type ShellCommand } from '../programs/command';
import type { TimedCommands } from '../programs/timed';

export const LOAD_PROMPT = 'Type a command that puts load on the server: that is what gets timed.';

async function askForLine(options: vscode.InputBoxOptions): Promise<string | undefined> {
  const validateInput = (text: string): string | undefined => (text.trim() ? undefined : 'Type a command.');
  const prompt = plain(options.prompt!);
  return (await vscode.window.showInputBox({ ...options, prompt, validateInput, ignoreFocusOut: true }))?.trim();
}

export function askForLoad(title: string, prompt: string, value?: string): Promise<string | undefined> {
  const placeHolder = 'A command that sends requests and then ends, such as node load.js';
  return askForLine({ title: `${title}: Load for the Server`, prompt, value, placeHolder });
}

/** Lets the user edit the command's line, and give a load. `notice` says what will happen with it. */
export async function confirmCommand(
  picked: ShellCommand,
  timed: TimedCommands,
  title: string,
  notice: string,
): Promise<ShellCommand | undefined> {
  const placeHolder = 'A command that does typical work, such as npm test';
  const line = await askForLine({ title, prompt: notice, value: picked.line, placeHolder });
  if (!line) return undefined;
  const command = withLine(picked, line);

  const known = timed.loadOf(command) ?? picked.load;
  const whole = { label: 'The command, until it ends' };
  const underLoad = { label: 'A load, since the command is a server…', description: known };
  const options = { title, placeHolder: 'What should be timed?', ignoreFocusOut: true };
  const answer = await vscode.window.showQuickPick(known ? [underLoad, whole] : [whole, underLoad], options);
  if (answer !== underLoad) return answer && { ...command, load: undefined };
  const load = await askForLoad(title, LOAD_PROMPT, known);
  return load ? { ...command, load } : undefined;
}
