const { createHash } = require('node:crypto');
const { once } = require('node:events');
const { Agent, request } = require('node:http');
const { text } = require('node:stream/consumers');

const KINDS = ['users', 'orders', 'products', 'reviews', 'invoices'];
const ACCEPTS = ['application/json', 'text/html,application/xhtml+xml;q=0.9,*/*;q=0.8'];
const agent = new Agent({ keepAlive: true });

async function send(number) {
  const posts = number % 7 === 0;
  const rest = number % 3 || posts ? `/${number % 500}` : `?page=${number % 20}&sort[by]=name`;
  const headers = { accept: ACCEPTS[number % 2], ...(posts && { 'content-type': 'application/json' }) };
  const address = { host: '127.0.0.1', port: process.argv[2], path: `/api/${KINDS[number % 5]}${rest}` };
  const sent = request({ ...address, agent, headers, method: posts ? 'POST' : 'GET' });
  const [response] = await once(sent.end(posts ? JSON.stringify({ number }) : undefined), 'response');
  return `${response.statusCode} ${response.headers.etag} ${await text(response)}`;
}

async function client(_, index) {
  const hash = createHash('sha1');
  for (let number = index; number < 8000; number += 8) hash.update(await send(number));
  return hash.digest('hex');
}

Promise.all(Array.from({ length: 8 }, client)).then((hashes) => {
  console.log(hashes.join('\n'));
  agent.destroy();
});
