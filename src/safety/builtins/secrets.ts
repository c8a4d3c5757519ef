// Password hashes, key derivations and comparisons in constant time. They are slow or careful on purpose, and what they
// are given must not stay in memory as a cache's key. They are known by name, since many are native or minified.
import { builtin, type Value } from '../model/values';

// In `aesCrypt` and `webCrypto`, the letters only happen to meet.
const ALGORITHM = /[bB]crypt(?!o)|[sS]crypt(?!o)|BCrypt|[aA]rgon2|pbkdf2|P[bB][kK][dD][fF]2|hkdf|H[kK][dD][fF]|pwhash/;
const COMPARISON = /^(\w*(timing_?safe|const(ant)?_?time)\w*|(secure|safe)_?compare|tsscmp|sodium_memcmp)$/i;
const PACKAGES =
  /^(password-hash\w*|pbkdf2-password|secure-password|credential|apache-(md5|crypt)|wordpress-hash-node|phpass|scmp|buffer-equal-constant-time|@phc\/.*)$/;
const BUILT_IN = /^(secret\b|Bun\.password\b|crypto\.subtle\.(derive|verify))/;

export function takesSecret(name: string): boolean {
  return ALGORITHM.test(name) || COMPARISON.test(name);
}

/** Nothing for a package that has other uses too, or none of these. */
export function secretModule(specifier: string): Value | undefined {
  if (specifier.startsWith('.')) return undefined;
  const parts = specifier.replace(/\.js$/, '').split('/');
  const isSecret = PACKAGES.test(specifier) || parts.some((part) => takesSecret(part.replaceAll('-', '')));
  return isSecret ? builtin('secret') : undefined;
}

/** `name` is a built-in's dotted path. */
export function isSecretBuiltin(name: string): boolean {
  return BUILT_IN.test(name) || name.split('.').some(takesSecret);
}
