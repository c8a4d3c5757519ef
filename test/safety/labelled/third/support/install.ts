import { handlers } from './registry';

export function install(name: string, cost: number) {
  handlers[name] = cost;
}
