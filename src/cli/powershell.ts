// PowerShell changes the arguments of a script, which npm's shim is: it swallows the first `--`, and takes `1,2,3` for
// a list. The other commands take all that follows their options as the command, so only `compare` needs the dashes.
import type { Command } from 'commander';

const FUNCTION = /#|:\d+$/;

/** `args` follow the program's own name. */
export function restoreArguments(args: string[], program: Command): string[] {
  const verb = program.commands.find((command) => command.name() === args[0]);
  const restored = [...args];
  let hasFunction = false;
  for (let at = 1; verb && at < restored.length && restored[at] !== '--'; at++) {
    const word = restored[at];
    if (word.startsWith('-')) {
      if (verb.options.some(({ long, required }) => long === word && required)) at++;
      while (word === '--at' && /^\d+$/.test(restored[at + 1] ?? ''))
        restored.splice(at, 2, `${restored[at]},${restored[at + 1]}`);
    } else if (verb.name() === 'compare' && FUNCTION.test(word)) hasFunction = true;
    else return hasFunction ? restored.toSpliced(at, 0, '--') : restored;
  }
  return restored;
}
