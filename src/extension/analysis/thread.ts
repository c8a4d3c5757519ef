import { parentPort } from 'node:worker_threads';
import { connect } from '../../protocol/rpc';
import { tasks } from './tasks';

connect(parentPort!, tasks);
