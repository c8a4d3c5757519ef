import { join } from 'node:path';

/** Keeps Bun and Deno off the network. */
export const QUIET = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' };

/** The programs that test/fixtures/runtimes installs in a checkout. */
export function runtimesIn(checkout: string): { bun: string; deno: string } {
  const modules = join(checkout, 'test/fixtures/runtimes/node_modules');
  const { platform, arch } = process;
  return {
    bun: join(modules, `@oven/bun-${platform}-${arch === 'arm64' ? 'aarch64' : arch}/bin/bun`),
    deno: join(modules, `@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}/deno`),
  };
}
