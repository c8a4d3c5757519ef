// The page. Its nodes, styles, events and canvases are one built-in, which can change at any time between calls.
import { callUnknown, escape } from '../evaluate/calls';
import type { BuiltinCall } from '../model/builtins';
import { report, type Site } from '../model/trace';
import {
  BOOLEAN,
  NUMBER,
  STRING,
  STRING_OR_NUMBER,
  argumentsFrom,
  builtin,
  isClosure,
  type Value,
} from '../model/values';
import { collectionOf } from '../evaluate/iteration';

export const DOM = 'DOM';
const NODE = builtin(DOM);

const TYPES =
  /^((HTML|SVG|MathML)\w*Element|Element|Node|Text|Document(Fragment)?|ShadowRoot|Window|Selection|Storage|CSSStyleDeclaration|(Offscreen)?Canvas(RenderingContext2D)?|(UI|Mouse|Pointer|Keyboard|Touch|Wheel|Focus|Input|Drag)Event)$/;
const WINDOW_MEASURES = /^((inner|outer)(Width|Height)|scroll[XY]|page[XY]Offset|screen[XY]|devicePixelRatio)$/;
const TEXTS =
  /^(id|value|className|tagName|nodeName|nodeValue|(inner|outer)(HTML|Text)|textContent|title|href|src|cookie|lang|dir|font|key|type|name)$/;
const NUMBERS =
  /^(length|nodeType|width|height|top|left|right|bottom|x|y|(offset|client|scroll|natural|page)(Width|Height|Top|Left|X|Y))$/;
const LISTS = /^(children|childNodes|querySelectorAll|getElementsBy\w+|getClientRects)$/;
const QUERIES = /^(get[A-Z]\w*|querySelector(All)?|closest|item|measureText|elementsFromPoint|elementFromPoint)$/;
const TESTS = /^(has[A-Z]\w*|is[A-Z]\w*|matches|contains|checkVisibility)$/;
const CHANGES =
  /^(set|add|remove|append|prepend|insert|replace|toggle|create|clone|import|adopt|attach|dispatch|request|scroll|draw|fill|stroke|clear|put|write|prevent|stop)([A-Z]\w*)?$|^(focus|blur|click|before|after|animate|submit|play|pause)$/;

export function domType(name: string): Value | undefined {
  return TYPES.test(name) ? NODE : undefined;
}

/** Nothing for a global that is not the page's. */
export function readDomGlobal(site: Site, name: string): Value | undefined {
  if (name === 'document' || name === 'visualViewport') return NODE;
  if (name === 'getComputedStyle') return builtin(`${DOM}.${name}`);
  if (name === 'OffscreenCanvas' || name === 'DOMParser') return builtin(`${DOM}.create`);
  if (!WINDOW_MEASURES.test(name)) return undefined;
  report(site, 'page');
  return NUMBER;
}

function valueOf(site: Site, key: string): Value {
  if (TEXTS.test(key) || /^get(Attribute|PropertyValue|Item)/.test(key)) return STRING;
  if (NUMBERS.test(key)) return NUMBER;
  return LISTS.test(key) ? collectionOf(site, 'Array', NODE) : NODE;
}

export function readDom(site: Site, key: string, isCalled: boolean): Value {
  if (isCalled) return builtin(`${DOM}.${key}`);
  report(site, 'page');
  return valueOf(site, key);
}

export function callDom({ site, name, args }: BuiltinCall): Value {
  const key = name.slice(DOM.length + 1);
  if (CHANGES.test(key)) {
    report(site, 'io');
    escape(site, argumentsFrom(args).filter(isClosure));
    return NODE;
  }
  if (QUERIES.test(key) || TESTS.test(key)) {
    report(site, 'page');
    return TESTS.test(key) ? BOOLEAN : valueOf(site, key);
  }
  // What was read may have been a string, as `element.dataset.id` is.
  report(site, 'page');
  callUnknown(site, args, 'calls a method whose code was not found');
  return [...NODE, ...STRING_OR_NUMBER];
}
