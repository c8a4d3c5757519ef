// What Memoscope needs to know of a `chrome` or `msedge` launch. Knows js-debug's options, not the editor.
import { connect } from 'node:net';
import { RUNTIME_PATH } from '../../protocol/page';
import type { Launch } from './launch';

const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

/** An address, if it is on this machine. */
export function localUrl(url: string | undefined): URL | undefined {
  const parsed = url && URL.canParse(url) ? new URL(url) : undefined;
  return parsed && /^https?:$/.test(parsed.protocol) && LOOPBACK.test(parsed.hostname) ? parsed : undefined;
}

function accepts(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port });
    socket.once('error', () => resolve(false));
    socket.once('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}

/** Whether the page's server takes connections. `undefined` for one that is not on loopback, which is never asked. */
export async function isServed(launch: Launch): Promise<boolean | undefined> {
  const url = localUrl(launch.url);
  if (!url) return undefined;
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const hosts = url.hostname.endsWith('localhost') ? ['127.0.0.1', '::1'] : [url.hostname.replace(/[[\]]/g, '')];
  return (await Promise.all(hosts.map((host) => accepts(host, port)))).includes(true);
}

/** Keeps stepping out of the runtime that the dev server adds to the page. */
export function withPageStepping<T extends Launch>(launch: T): T {
  return { ...launch, skipFiles: [...new Set([...(launch.skipFiles ?? []), `**${RUNTIME_PATH}`])] };
}
