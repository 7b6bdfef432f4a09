import { expect } from 'chai';
import pino from 'pino';
import { structuredLogger } from '../../loggers/index.js';
import { breaker, log, observe } from '../../promise/index.js';
import { defineLayer } from '../../utils/index.js';
import { inBothFlavours, rejection } from '../support/harness.js';
import { handleSecrets, reveals, secretsIn } from './secrets.js';

function capture(options, pinoOptions = {}) {
  const records = [];
  const destination = pino(
    { level: 'debug', base: { name: 'shop' }, timestamp: false, ...pinoOptions },
    { write: (line) => records.push(JSON.parse(line)) },
  );
  return { records, destination, logger: structuredLogger(destination, options) };
}

const { debug, info, warn, error } = pino.levels.values;

inBothFlavours('structuredLogger', (kit) => {
  it('writes a record for each event, at its level', async () => {
    const { records, logger } = capture();
    const { fn, runs } = kit.manual();
    Object.defineProperty(fn, 'name', { value: 'load' });
    kit.start(kit.observe(logger)(kit.retry(2, 10)(kit.timeout(50)(fn))));
    runs[0].reject(Object.assign(new RangeError('down'), { status: 503 }));
    await kit.tick(100);

    expect(records.map(({ level, msg }) => [level, msg])).to.deep.equal([
      [debug, 'load start'],
      [warn, 'load retry'],
      [debug, 'load backoff'],
      [warn, 'load timeout'],
      [error, 'load error'],
    ]);
    expect(records[3]).to.deep.equal({
      level: warn,
      name: 'shop',
      event: 'timeout',
      call: { id: records[0].call.id, name: 'load', attempt: 2, elapsed: 60 },
      details: { ms: 50 },
      msg: 'load timeout',
    });
    expect(records[1].err).to.include({ type: 'RangeError', message: 'down', status: 503 });
    expect(records[4].err).to.include({ type: 'TimeoutError', code: 'ARMOR_TIMEOUT', ms: 50 });
    expect(records[4].err.stack).to.match(/Timed out after 50 ms\n +at /);
  });

  for (const [options, secrets] of reveals) {
    it(`reveals ${secrets[0] ?? 'nothing'} with ${JSON.stringify(options)}`, async () => {
      const { records, logger } = capture(options);
      await handleSecrets(kit, logger);
      expect(secretsIn(JSON.stringify(records))).to.deep.equal(secrets);
    });
  }
});

describe('structuredLogger', () => {
  it("leaves the key on the caller's error", async () => {
    const { records, logger } = capture();
    const load = log(logger)(breaker({ failures: 1, getKey: () => 'KEY' })(() => Promise.reject('down')));
    await rejection(load());
    expect(await rejection(load())).to.have.property('key', 'KEY');
    expect(records[1].err).to.equal('down');
    expect(records[3].err).to.include({ type: 'CircuitOpenError' }).and.not.have.property('key');
  });

  it('takes other levels, and follows a level that changes later', async () => {
    const { records, destination, logger } = capture({ levels: { start: 'info' } }, { level: 'error' });
    const load = log(logger)(async () => 1);
    await load();
    destination.level = 'info';
    await load();
    expect(records.map(({ level, event }) => [level, event])).to.deep.equal([
      [info, 'start'],
      [info, 'end'],
    ]);
  });

  it("works with pino's redaction, and with circular arguments", async () => {
    const { records, logger } = capture({ showArgs: true }, { redact: ['call.args[0].password'] });
    const user = { password: 'secret' };
    const circular = [];
    circular.push(circular);
    await log(logger)(async () => 1)(user, circular);
    expect(records[0].call.args).to.deep.equal([{ password: '[Redacted]' }, ['[Circular]']]);
    expect(user.password).to.equal('secret');
  });

  it("lets no event of a user's layer forge a field or a line", async () => {
    const { records, logger } = capture();
    const forger = defineLayer('forger', () => (call) => {
      call.log('constructor', { level: 60, msg: 'forged' });
      call.log('a\nb');
    });
    await observe(logger)(forger.promise(async () => {}))();
    expect(records[1]).to.deep.include({ level: debug, details: { level: 60, msg: 'forged' } });
    expect(records[2].msg).to.equal(String.raw`anonymous a\nb`);
  });

  it('refuses a bad destination or level', () => {
    expect(() => structuredLogger(pino)).to.throw(/destination must be an object with the methods debug/);
    expect(() => capture({ levels: { end: 'loud' } })).to.throw(/structuredLogger: levels must be/);
  });
});
