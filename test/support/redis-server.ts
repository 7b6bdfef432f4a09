// Real redis-server processes, each on a free loopback port.
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const hasRedis = !spawnSync('redis-server', ['--version']).error;

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Polls until `condition` gives something truthy, and resolves with that. */
export async function until(condition, what = String(condition), ms = 15_000) {
  for (const deadline = performance.now() + ms; performance.now() < deadline; await sleep(10)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for: ${what}`);
}

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

/** Resolves once the server says that it listens, so that no client ever meets another's server on that port. */
function launch(port, options) {
  const folder = mkdtempSync(join(tmpdir(), 'armor-redis-'));
  const settings = { port, bind: '127.0.0.1', dir: folder, save: '', ...options };
  const child = spawn(
    'redis-server',
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]),
    { stdio: ['ignore', 'pipe', 'inherit'] },
  );
  running.add(child);
  return new Promise((resolve, reject) => {
    let log = '';
    child.stdout.on('data', (text) => /ready to accept/i.test((log += text)) && resolve(child));
    child.on('exit', () => {
      running.delete(child);
      rmSync(folder, { recursive: true, force: true });
      reject(new Error(`redis-server ended:\n${log}`));
    });
  });
}

/** `options` are redis-server's own, such as `{ maxmemory: '1mb' }`. */
export async function startRedis(options = {}, tries = 3) {
  const port = await freePort();
  const settings = options['cluster-enabled'] ? { ...options, 'cluster-port': await freePort() } : options;
  let child;
  try {
    child = await launch(port, settings);
  } catch (error) {
    // Another process may have taken the port.
    if (tries > 1) return startRedis(options, tries - 1);
    throw error;
  }

  const server = {
    port,
    busPort: settings['cluster-port'],
    /** What `connect` and child processes need. */
    address: { port },
    /** One command through redis-cli. Resolves with the text of the reply. */
    async cli(...args) {
      const command = ['-h', '127.0.0.1', '-p', port, ...args].map(String);
      return (await promisify(execFile)('redis-cli', command)).stdout.trim();
    },
    keys: async () => (await server.cli('--scan')).split('\n').filter(Boolean).sort(),
    /** How often each command has run, by its lower-case name. Those inside scripts count too. */
    async commandCounts() {
      const lines = (await server.cli('info', 'commandstats')).matchAll(/cmdstat_(\S+):calls=(\d+)/g);
      return Object.fromEntries([...lines].map(([, name, calls]) => [name, Number(calls)]));
    },
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    async stop() {
      if (running.has(child)) await Promise.all([once(child, 'exit'), child.kill('SIGKILL')]);
    },
    /** Starts it again on the same port, empty. */
    async restart() {
      await server.stop();
      child = await launch(port, settings);
    },
    /** Undoes `freeze` or `stop`. */
    revive: () => (running.has(child) ? server.thaw() : server.restart()),
  };
  return server;
}

/** Three masters, with a third of the slots each. */
export async function startCluster() {
  const options = { 'cluster-enabled': 'yes', 'cluster-announce-ip': '127.0.0.1' };
  const nodes = await Promise.all([0, 1, 2].map(() => startRedis(options)));
  for (const [index, node] of nodes.entries()) {
    await node.cli('cluster', 'addslotsrange', index * 5462, Math.min(index * 5462 + 5461, 16_383));
    await node.cli('cluster', 'set-config-epoch', index + 1);
  }
  for (const [index, node] of nodes.entries()) {
    const { port, busPort } = nodes[(index + 1) % 3];
    await node.cli('cluster', 'meet', '127.0.0.1', port, busPort);
  }
  for (const node of nodes) {
    await until(async () => /cluster_state:ok/.test(await node.cli('cluster', 'info')) || sleep(100));
  }
  return {
    nodes,
    address: { ports: nodes.map(({ port }) => port) },
    keys: async () => (await Promise.all(nodes.map((node) => node.keys()))).flat().sort(),
    stop: () => Promise.all(nodes.map((node) => node.stop())),
    revive: () => nodes.forEach((node) => node.thaw()),
  };
}
