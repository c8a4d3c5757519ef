import { registerAudit } from './audit';
import { runProgram } from './program';
import { registerSuggest } from './suggest';

runProgram([registerSuggest, registerAudit]);
