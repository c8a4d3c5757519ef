import { copyExamples, makeScratch, packageInto, startEditor, type EditorOptions } from './editor';
import { Workbench } from './workbench';

export interface Installed {
  workbench: Workbench;
  /** A copy of examples/, open in the editor. */
  folder: string;
  close(): Promise<void>;
}

/** Packages the extension, installs the .vsix in a fresh VS Code and opens the examples. */
export async function installExtension(options: EditorOptions = {}): Promise<Installed> {
  const scratch = makeScratch();
  const folder = copyExamples(scratch);
  const editor = await startEditor(scratch, { ...options, vsix: packageInto(scratch) });
  try {
    return { workbench: await Workbench.open(editor, folder), folder, close: editor.close };
  } catch (error) {
    await editor.close();
    throw error;
  }
}

export async function withInstalledExtension(
  options: EditorOptions,
  use: (workbench: Workbench) => Promise<void>,
): Promise<void> {
  const { workbench, close } = await installExtension(options);
  try {
    await use(workbench);
  } finally {
    await close();
  }
}
