import { parentPort } from 'node:worker_threads';
import type { Answer, Question } from './client';
import { tasks } from './tasks';

function answer({ request, task, args }: Question): Answer {
  try {
    return { request, value: (tasks[task] as (...values: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { request, error: error instanceof Error ? error.message : String(error) };
  }
}

parentPort!.on('message', (question: Question) => parentPort!.postMessage(answer(question)));
