// The HTTP client and the Redis cache.
import { armor, load, minute, ours, tally } from './parts.js';

export const userFor = (id) => ({ id, next: id + 1, name: 'Ada Lovelace', roles: ['admin', 'author'] });

/** The JSON for `/users/7?full=true`. A request that lacks a part gets an answer that fails the check. */
export function replyTo(url, authorization) {
  const [, id] = /\/users\/(\d+)\?full=true$/.exec(url) ?? [];
  return JSON.stringify(id && authorization === headers.authorization ? userFor(Number(id)) : {});
}

const headers = { authorization: 'Bearer token' };

/** Starts as the platform's `fetch` does, by making a `Request` of whatever it is given. */
async function inMemory(input, init) {
  const request = new Request(input, init);
  return new Response(replyTo(request.url, request.headers.get('authorization')), {
    headers: { 'content-type': 'application/json' },
  });
}

/** Each makes a GET with a path parameter, a query and a default header, checks the status, and reads JSON. */
const clients = (fetch) => ({
  bare:
    ({ baseUrl }) =>
    async (id) => {
      const response = await fetch(`${baseUrl}/users/${id}?full=true`, { headers });
      return response.ok && (await response.json()).next;
    },
  contenders: {
    async [ours]({ baseUrl }) {
      const client = (await armor('http')).createClient({ baseUrl, headers, fetch });
      return async (id) => (await client.get('/users/:id', { params: { id }, query: { full: true } })).next;
    },
    async ky({ baseUrl }) {
      const client = (await load('ky')).create({ baseUrl, headers, fetch, retry: 0, timeout: false });
      return async (id) => (await client.get(`users/${id}`, { searchParams: { full: true } }).json()).next;
    },
    async ofetch({ baseUrl }) {
      const { createFetch } = await import('ofetch');
      const client = createFetch({ fetch, defaults: { baseURL: baseUrl, headers, retry: false } });
      return async (id) => (await client(`/users/${id}`, { query: { full: true } })).next;
    },
    async 'openapi-fetch'({ baseUrl }) {
      const client = (await load('openapi-fetch'))({ baseUrl, headers, fetch });
      return async (id) =>
        (await client.GET('/users/{id}', { params: { path: { id }, query: { full: true } } })).data.next;
    },
  },
});

async function findUser(id) {
  tally.count++;
  return userFor(id);
}

/** A hit through `cache`, beside the least that a hit can cost on the same client. */
const redisHit = (name, connect) => ({
  title: `Redis hit on ${name}`,
  note: 'The peer is a bare `GET` and its decoding on the same client: the least that a hit can cost.',
  peerIsFloor: true,
  server: 'redis',
  target: 1.3,
  keys: 100,
  counts: () => 100,
  contenders: {
    async [ours]({ port }) {
      const { redisCache } = await armor('redis');
      const options = { name: `bench-${process.pid}`, getKey: (id) => id, ttl: minute };
      const find = (await armor('promise')).cache(redisCache(await connect(port), options))(findUser);
      return async (id) => (await find(id)).next;
    },
    async 'GET and devalue'({ port }) {
      const { parse, stringify } = await import('devalue');
      const client = await connect(port);
      for (let id = 0; id < 100; id++) await client.set(`user:${id}`, stringify(await findUser(id)));
      return async (id) => parse(await client.get(`user:${id}`)).next;
    },
  },
});

const host = '127.0.0.1';

export const network = {
  title: 'HTTP and Redis',
  // Calls are slow here, so a warm-up by the clock alone would end before the engine has optimised them.
  warmCalls: 3000,
  jobs: {
    'http-memory': {
      title: 'HTTP GET, in-memory fetch',
      note: 'A path parameter, a query, a default header and a JSON reply. Retries and timeouts are off.',
      server: 'http',
      target: 1,
      ...clients(inMemory),
    },
    'http-loopback': {
      title: 'HTTP GET, loopback',
      server: 'http',
      target: 1,
      ...clients((input, init) => fetch(input, init)),
    },
    'redis-ioredis': redisHit('ioredis', async (port) => {
      const client = new (await load('ioredis'))({ host, port, lazyConnect: true });
      await client.connect();
      return client;
    }),
    'redis-node-redis': redisHit('node-redis', async (port) =>
      (await import('redis')).createClient({ socket: { host, port } }).connect(),
    ),
  },
};
