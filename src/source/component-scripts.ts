// A Vue or Svelte component is markup with scripts in it. With the markup blanked, the scripts parse as one module,
// and every offset, line and column is the file's own.

const COMPONENT = /\.(vue|svelte)$/i;
const MARKUP = /^\s*(<|\{[#@])|\n<script\b/;
/** A comment, or a script element that begins a line. Those inside the markup are indented, and belong to the page. */
const BLOCKS =
  /<!--[^]*?-->|(?<=(?:^|<\/script\s*>)\uFEFF?)(<script\b(?:"[^"]*"|'[^']*'|[^'">])*>)([^]*?)<\/script\s*>/gm;

export interface ComponentScripts {
  /** As long as the component. */
  text: string;
  /** The extension that a file with such scripts would have. */
  extension: string;
  /** Where the code of each script begins and ends. */
  ranges: [start: number, end: number][];
}

function blank(text: string): string {
  return text.replace(/[^\r\n\u2028\u2029]/g, ' ');
}

/** `undefined` for any other file, and for the JavaScript that a component was compiled to. */
export function componentScripts(source: string, file: string): ComponentScripts | undefined {
  if (!COMPONENT.test(file) || !MARKUP.test(source)) return undefined;
  const scripts: ComponentScripts = { text: '', extension: '.js', ranges: [] };
  for (const { index, 1: tag, 2: code } of source.matchAll(BLOCKS)) {
    if (!tag) continue;
    const start = index + tag.length;
    // The semicolon keeps one script's last statement from running on into the next.
    scripts.text += `${blank(source.slice(scripts.text.length, start - 1))}${scripts.ranges.length > 0 ? ';' : ' '}${code}`;
    scripts.ranges.push([start, start + code.length]);
    const language = /\blang=["']?(tsx?|typescript)\b/.exec(tag)?.[1];
    if (language) scripts.extension = language === 'tsx' ? '.tsx' : '.ts';
  }
  scripts.text += blank(source.slice(scripts.text.length));
  return scripts;
}
