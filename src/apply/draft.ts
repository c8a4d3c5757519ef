import { diffLines } from 'diff';
import { Document } from './document';
import type { ReadFile } from './project';

export interface TextEdit {
  /** Offsets into `before`. */
  start: number;
  end: number;
  text: string;
}

export interface FileChange {
  file: string;
  /** `undefined` for a new file. */
  before: string | undefined;
  after: string;
  /** In order, and without overlaps. */
  edits: TextEdit[];
  warnings?: string[];
  /** What explains the edit, or offers another. */
  notes?: string[];
}

function editsBetween(before: string, after: string): TextEdit[] {
  const edits: TextEdit[] = [];
  let offset = 0;
  for (const { added, removed, value } of diffLines(before, after)) {
    if ((added || removed) && edits.at(-1)?.end !== offset) edits.push({ start: offset, end: offset, text: '' });
    if (added) edits.at(-1)!.text += value;
    else offset += value.length;
    if (removed) edits.at(-1)!.end = offset;
  }
  return edits;
}

/** Files as they would be after the changes so far. */
export class Draft {
  private readonly originals = new Map<string, string | undefined>();
  private readonly written = new Map<string, string>();
  private readonly parsed = new Map<string, Document>();
  private readonly remarks = new Map<string, Pick<FileChange, 'warnings' | 'notes'>>();

  constructor(private readonly readFile: ReadFile) {}

  readonly read: ReadFile = (file) => {
    if (!this.originals.has(file)) this.originals.set(file, this.readFile(file));
    return this.written.get(file) ?? this.originals.get(file);
  };

  write(file: string, text: string): void {
    this.written.set(file, text);
  }

  open(file: string): Document {
    const text = this.read(file);
    if (text === undefined) throw new Error('The file cannot be read.');
    if (this.parsed.get(file)?.text !== text) this.parsed.set(file, new Document(text, file));
    return this.parsed.get(file)!;
  }

  save(doc: Document): void {
    this.parsed.set(doc.file, doc);
    this.write(doc.file, doc.text);
  }

  add(file: string, kind: 'warnings' | 'notes', remark: string): void {
    const remarks = this.remarks.get(file);
    this.remarks.set(file, { ...remarks, [kind]: [...(remarks?.[kind] ?? []), remark] });
  }

  changes(): FileChange[] {
    return [...this.written]
      .map(([file, after]) => ({ file, before: this.originals.get(file), after, ...this.remarks.get(file) }))
      .filter(({ before, after }) => before !== after)
      .map((change) => ({ ...change, edits: editsBetween(change.before ?? '', change.after) }));
  }
}
