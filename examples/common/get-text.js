import { Agent, get } from 'node:http';

const agent = new Agent({ keepAlive: true, maxSockets: 256 });

/** A callback client on node:http. It gives the body of a 200, and an error for anything else. */
export function getText(url, signal, callback) {
  const request = get(url, { agent }, (response) => {
    let body = '';
    response.setEncoding('utf8');
    response.on('data', (chunk) => (body += chunk));
    response.on('error', callback);
    response.on('end', () =>
      response.statusCode === 200 ? callback(null, body) : callback(new Error(`HTTP ${response.statusCode}`)),
    );
  });
  request.on('error', callback);
  signal?.addEventListener('abort', () => request.destroy(signal.reason));
}
