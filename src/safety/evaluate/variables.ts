// Reading and assigning variables.
import { noteRead, noteWrite, type Site } from '../model/trace';
import { union, type Value, type Variable } from '../model/values';
import { escape } from './calls';

export function readVariable(site: Site, variable: Variable): Value {
  if (!variable.constant) noteRead(site, variable, '');
  if (variable.namespace) noteRead(site, variable.namespace, variable.name);
  const current = variable.trace === site.frame.trace && variable.scope.frame.running && variable.now.length > 0;
  if (!current) return union(variable.ever, site.frame.trace.notes.storedIn(variable, ''));
  return variable.assignedElsewhere.length > 0 ? union(variable.now, variable.assignedElsewhere) : variable.now;
}

export function writeVariable(site: Site, variable: Variable, value: Value): void {
  const { frame } = site;
  noteWrite(site, variable, '', true, value);
  if (variable.trace !== frame.trace) return void escape(site, value);
  frame.trace.grow(variable.ever, value);
  if (variable.scope.frame === frame) frame.assign(variable, value);
  else frame.trace.grow(variable.assignedElsewhere, value);
}
