// Where a run can watch what a condition claims.
import type { Place } from '../../protocol/safety';
import { encloses, isCall, isMemberAccess } from '../../source/nodes';
import type { Finding } from '../model/findings';
import { routeTo, type Site } from '../model/trace';

/** Each costs the run a comparison on every call. */
const MAX_WATCHED = 100;

function distinct(sites: Site[]): Site[] {
  return [...new Map(sites.map((site) => [site.node, site])).values()];
}

function startOf({ node, frame }: Site): Place {
  const { line, column } = node.loc!.start;
  return { file: frame.module.file, line, column };
}

function extentOf(site: Site): Place {
  const { line, column } = site.node.loc!.end;
  return { ...startOf(site), endLine: line, endColumn: column };
}

function isOwn({ frame }: Site): boolean {
  return frame.module.library === frame.trace.module.library;
}

export function effectPlaces(findings: Finding[]): Place[] {
  return distinct(findings.map(({ site }) => site)).map(startOf);
}

/** The innermost call on the way to a site that is not a dependency's own. */
function callAround(site: Site): Site | undefined {
  return routeTo(site).find((step) => (isCall(step.node) || step.node.type === 'NewExpression') && isOwn(step));
}

function isOwnRead(site: Site): boolean {
  return isOwn(site) && (site.node.type === 'Identifier' || isMemberAccess(site.node));
}

/** The calls and reads that give a value which is not known. Nothing if they are too many, or one comes from elsewhere. */
export function unfollowedPlaces(findings: Finding[]): Place[] | undefined {
  const calls = distinct(findings.flatMap(({ site }) => callAround(site) ?? []));
  const isCalled = (site: Site): boolean =>
    calls.some(({ node, frame }) => frame === site.frame && 'callee' in node && encloses(node.callee, site.node));
  // A doubt about a write needs no place, since a run compares the arguments.
  const isWatched = ({ kind, site }: Finding): boolean =>
    kind === 'writes-argument' || callAround(site) !== undefined || isCalled(site);
  const others = findings.filter((finding) => !isWatched(finding));
  const reads = distinct(others.map(({ site }) => site));
  const hasValue = ({ kind, site }: Finding): boolean =>
    kind === 'identity'
      ? isOwn(site) && site.node.type === 'BinaryExpression'
      : kind === 'unresolved' && isOwnRead(site);
  if (!others.every(hasValue)) return undefined;
  if (calls.length + reads.length > MAX_WATCHED) return undefined;
  return [...calls, ...reads].map(extentOf);
}

/** The expressions that read state which may change. A run compares those that it can, besides the results. */
export function statePlaces(findings: Finding[]): Place[] | undefined {
  const reads = findings.flatMap(({ kind, site }) => {
    if (kind === 'replaced' || kind === 'regexp') return [];
    return isOwnRead(site) ? site : (callAround(site) ?? []);
  });
  const sites = distinct(reads);
  return sites.length > 0 && sites.length <= MAX_WATCHED ? sites.map(extentOf) : undefined;
}
