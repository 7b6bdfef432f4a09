import { once } from 'node:events';

export const clientKinds = ['ioredis', 'node-redis'];

const host = '127.0.0.1';

async function ioredis({ port, ports }, options) {
  const { Cluster, Redis } = await import('ioredis');
  const client = ports
    ? new Cluster(
        ports.map((port) => ({ host, port })),
        { clusterRetryStrategy: () => 50, ...options },
      )
    : new Redis({ host, port, retryStrategy: () => 50, disconnectTimeout: 0, ...options });
  client.on('error', () => {});
  if (!options.lazyConnect) await once(client, 'ready');
  return client;
}

async function nodeRedis({ port, ports }, options) {
  const { createClient, createCluster } = await import('redis');
  const reconnectStrategy = () => 50;
  const client = ports
    ? createCluster({
        rootNodes: ports.map((port) => ({ socket: { host, port } })),
        defaults: { socket: { reconnectStrategy } },
        ...options,
      })
    : createClient({ socket: { host, port, reconnectStrategy }, ...options });
  return client.on('error', () => {}).connect();
}

/** A connected client that reconnects quickly. `address` is that of a server or a cluster that the test started. */
export function connect(kind, address, options = {}) {
  if (!address?.port && !address?.ports) throw new Error('A test client needs the port of its own server');
  return kind === 'ioredis' ? ioredis(address, options) : nodeRedis(address, options);
}

export function disconnect(client) {
  if (client.defineCommand) client.disconnect();
  else if (client.isOpen) client.destroy();
}
