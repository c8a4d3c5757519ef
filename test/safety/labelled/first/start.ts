import { settings } from './lib/index.js';

export function useFrench() { settings.greeting = 'Bonjour'; }
