// The thread in which `SafetyThread` runs its checks.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../protocol/rpc';
import { createSafetyChecker } from '.';

connect(parentPort!, createSafetyChecker(workerData));
