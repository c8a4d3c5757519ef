// Where a run can watch what a condition claims.
import type { Place } from '../../protocol/safety';
import { encloses, isCall } from '../../source/nodes';
import type { Finding } from '../model/findings';
import { routeTo, type Site } from '../model/trace';

/** Each costs the run a comparison on every call. */
const MAX_WATCHED_CALLS = 100;

function distinct(sites: Site[]): Site[] {
  return [...new Map(sites.map((site) => [site.node, site])).values()];
}

function startOf({ node, frame }: Site): Place {
  const { line, column } = node.loc!.start;
  return { file: frame.module.file, line, column };
}

export function effectPlaces(findings: Finding[]): Place[] {
  return distinct(findings.map(({ site }) => site)).map(startOf);
}

/** The innermost call on the way to a site that is not a dependency's own. */
function callAround(site: Site): Site | undefined {
  const { library } = site.frame.trace.module;
  return routeTo(site).find(
    ({ node, frame }) => (isCall(node) || node.type === 'NewExpression') && frame.module.library === library,
  );
}

/** Nothing if the calls are too many, or a value that is not known comes from none. */
export function unfollowedPlaces(findings: Finding[]): Place[] | undefined {
  const calls = distinct(findings.flatMap(({ site }) => callAround(site) ?? []));
  const isCalled = (site: Site): boolean =>
    calls.some(({ node, frame }) => frame === site.frame && 'callee' in node && encloses(node.callee, site.node));
  // A doubt about a write needs no place, since a run compares the arguments.
  const isWatched = ({ kind, site }: Finding): boolean =>
    kind === 'writes-argument' || callAround(site) !== undefined || isCalled(site);
  if (calls.length > MAX_WATCHED_CALLS || !findings.every(isWatched)) return undefined;
  return calls.map((site) => {
    const { line, column } = site.node.loc!.end;
    return { ...startOf(site), endLine: line, endColumn: column };
  });
}
