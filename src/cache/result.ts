export { copyResult } from './copy';
export { freezeResult } from './freeze';
