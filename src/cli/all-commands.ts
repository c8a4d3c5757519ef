import { registerApply } from './apply';
import { registerAudit } from './audit';
import { registerCheck } from './check';
import { registerCompare } from './compare';
import { registerOptimize } from './optimize';
import { runProgram } from './program';
import { registerRun } from './run';
import { registerSaved } from './saved';
import { registerSuggest } from './suggest';

runProgram([
  registerOptimize,
  registerRun,
  registerSuggest,
  registerAudit,
  registerCheck,
  registerApply,
  registerCompare,
  registerSaved,
]);
