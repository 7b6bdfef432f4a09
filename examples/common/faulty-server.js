import { once } from 'node:events';
import { createServer } from 'node:http';

/**
 * Starts an HTTP server on loopback. `decide(request)` says what becomes of each request: after `delay` milliseconds it
 * is answered with `status` and its own path, or with `drop` its connection is cut.
 */
export async function startFaultyServer(decide) {
  let down = false;
  let requests = 0;

  const server = createServer((request, response) => {
    requests++;
    const { status = 200, delay = 0, drop = false } = decide(request);
    const finish = () => (drop ? response.destroy() : response.writeHead(status).end(request.url));
    if (delay === 0) return void finish();
    const timer = setTimeout(finish, delay);
    response.once('close', () => clearTimeout(timer));
  });
  server.on('connection', (socket) => down && socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    get requests() {
      return requests;
    },
    /** While down, it cuts every connection unread. It keeps its port, which another program could otherwise take. */
    set down(value) {
      down = value;
      if (down) server.closeAllConnections();
    },
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
