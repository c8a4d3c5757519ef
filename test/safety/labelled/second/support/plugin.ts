import { registry } from './money';

export function install(name: string) { registry.add(name); }
