import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import sinon from 'sinon';
import { consoleLogger } from '../../loggers/index.js';
import { log, observe } from '../../promise/index.js';
import { defineLayer } from '../../utils/index.js';
import { inBothFlavours, rejection } from '../support/harness.js';
import { handleSecrets, reveals, secretsIn } from './secrets.js';

function capture(options = {}) {
  const lines = [];
  const write = (line) => lines.push(line.replace(/ #\d+ /, ' # '));
  return { lines, logger: consoleLogger({ write, ...options }) };
}

const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name });

inBothFlavours('consoleLogger', (kit) => {
  const { observe, abortOn, fallbackValue, retry, timeout, define, call, start, manual, tick } = kit;

  it('tells the story of a call, one line for each event', async () => {
    const { lines, logger } = capture();
    const { fn, runs } = manual();
    const load = observe(logger)(fallbackValue(0)(retry(2, () => 9.6)(timeout(50)(named('load', fn)))));
    start(load, 7);
    await tick(5);
    runs[0].reject(new RangeError('down'));
    await tick(100);

    expect(lines).to.deep.equal([
      'load # +0ms start',
      'load # +5ms retry times=1 error="RangeError: down"',
      'load # +5ms backoff ms=10',
      'load # +65ms timeout ms=50',
      'load # +65ms fallback error="TimeoutError: Timed out after 50 ms"',
      'load # +65ms end',
    ]);
  });

  it("gives an abort's reason", async () => {
    const { lines, logger } = capture();
    const load = abortOn(() => AbortSignal.abort('gone'), logger)(named('', manual().fn));
    await rejection(call(load));
    expect(lines).to.deep.equal(['anonymous # +0ms abort error="gone"']);
  });

  it('shows the arguments as they were passed, and a result that was rejected', async () => {
    const { lines, logger } = capture({ showArgs: true, showResults: true });
    const pop = named(
      'pop',
      define((list) => list.pop()),
    );
    await call(fallbackValue(0, { on: (_, result) => result === 2, logger })(pop), [1, 2], 'a');
    expect(lines).to.deep.equal(['pop([1, 2], "a") # +0ms fallback actualResult=2']);
  });

  for (const [options, secrets] of reveals) {
    it(`reveals ${secrets[0] ?? 'nothing'} with ${JSON.stringify(options)}`, async () => {
      const { lines, logger } = capture(options);
      await handleSecrets(kit, logger);
      expect(secretsIn(lines.join())).to.deep.equal(secrets);
    });
  }
});

describe('consoleLogger', () => {
  afterEach(() => sinon.restore());

  async function shown(value) {
    const { lines, logger } = capture({ showResults: true });
    await log(logger)(async () => value)();
    return lines[1].split('result=')[1];
  }

  it('prints with console.log, where a percent sign is plain text', async () => {
    const printed = sinon.stub(console, 'log');
    await log(consoleLogger({ showResults: true }))(async () => '%s')();
    printed.restore();
    expect(printed.args.map((args) => args.length)).to.deep.equal([1, 1]);
    expect(printed.args[1][0]).to.match(/^anonymous #\d+ \+\d+ms end result="%s"$/);
  });

  it("escapes line breaks and control characters in every place that takes users' text", async () => {
    const text = 'a\r\n\u001b[2J\u007f\u0085\u2028\u2029\u202eb';
    const { lines, logger } = capture({ showArgs: true });
    const noisy = defineLayer('noisy', () => (call, next) => {
      call.log(text, { [text]: text, symbol: Symbol(text), instance: new (named(text, class {}))() });
      return next();
    });
    const fail = named(text, () => Promise.reject(Object.assign(new Error(text), { name: text })));
    await rejection(observe(logger)(noisy.promise(fail))(text, { [text]: [text] }));

    expect(lines).to.have.length(3);
    for (const line of lines) expect(line).to.match(/^[ -~]+$/);
    expect(lines[0]).to.contain(String.raw`a\r\n\u001b[2J\u007f\u0085\u2028\u2029\u202eb(`);
  });

  it('shows a failure that is not an error, or is one of another realm', async () => {
    const { lines, logger } = capture();
    for (const error of [undefined, 0, runInNewContext('new TypeError("far")')])
      await rejection(log(logger)(() => Promise.reject(error))());
    expect(lines.flatMap((line) => line.split('error=').slice(1))).to.deep.equal([
      'undefined',
      '0',
      '"TypeError: far"',
    ]);
  });

  it('shows values of every kind', async () => {
    expect(await shown([null, 1n, true, new Date(0), new Date(NaN), new Map(), () => {}])).to.equal(
      '[null, 1n, true, 1970-01-01T00:00:00.000Z, Invalid Date, <Map>, <Function>]',
    );
    expect(await shown({ name: 'Zoë', message: 'hi', 'a b': 1 })).to.equal(
      '{name: "Zoë", message: "hi", "a b": 1}',
    );
  });

  it('cuts long, wide and circular values short', async () => {
    const [object, list] = [{}, []];
    object.self = object;
    list.push(list);
    expect(await shown('x'.repeat(1e6))).to.equal(`"${'x'.repeat(200)}..."`);
    expect(await shown(new Uint8Array(1e6))).to.equal('<Uint8Array>');
    expect(await shown(Array(1000).fill(0))).to.equal(`[${'0, '.repeat(10)}... 990 more]`);
    expect(await shown(object)).to.equal('{self: {self: {self: {...}}}}');
    expect(await shown(list)).to.equal('[[[[...]]]]');
  });

  it('still prints the line when a getter throws', async () => {
    const value = Object.defineProperty({}, 'bad', { enumerable: true, get: () => expect.fail() });
    expect(await shown([1, value])).to.equal('[1, <unreadable>]');
  });

  it('changes no result when write throws or rejects', async () => {
    for (const write of [() => expect.fail(), async () => expect.fail()])
      expect(await log(consoleLogger({ write }))(async () => 1)()).to.equal(1);
  });

  it('refuses bad options', () => {
    expect(() => consoleLogger({ write: 1 })).to.throw('consoleLogger: write must be a function, got 1');
    expect(() => consoleLogger({ args: true })).to.throw(/^consoleLogger: .*args.*showArgs/);
  });
});
