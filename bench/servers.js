// The servers that some jobs need, each on a free loopback port. Each gives its `address` and a way to `stop`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { replyTo } from './jobs/network.js';

const host = '127.0.0.1';

async function http() {
  const server = createServer((request, response) => {
    response.setHeader('content-type', 'application/json');
    response.end(replyTo(request.url, request.headers.authorization));
  });
  await once(server.listen({ host, port: 0, backlog: 2048 }), 'listening');
  const { port } = server.address();
  return {
    address: { port, baseUrl: `http://${host}:${port}` },
    stop: () => once(server.close(), 'close'),
  };
}

async function redis() {
  // Redis cannot pick a free port itself.
  const { address, stop } = await http();
  await stop();
  const server = spawn('redis-server', ['--bind', host, '--port', address.port, '--save', ''], {
    cwd: tmpdir(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.once('exit', () => server.kill());
  await new Promise((resolve, reject) => {
    let output = '';
    server.stdout.on('data', (text) => (output += text).includes('Ready to accept') && resolve());
    server.on('error', (cause) =>
      reject(new Error('The Redis jobs need redis-server on the PATH', { cause })),
    );
    server.on('exit', () => reject(new Error(`redis-server stopped:\n${output}`)));
  });
  return { address: { port: address.port }, stop: () => server.kill() };
}

export const servers = { http, redis };
