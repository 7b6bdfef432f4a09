import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { problemsOf } from './verdict.js';

const main = fileURLToPath(new URL('main.js', import.meta.url));

function soak(calls, ...options) {
  return new Promise((resolve) => {
    const args = ['--max-old-space-size=256', '--expose-gc', ...options, main, calls];
    execFile(process.execPath, args, { timeout: 110_000 }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

describe('the soak run', function () {
  this.timeout(120_000);

  it('passes a short run, and exits by itself', async () => {
    const { code, stdout, stderr } = await soak('5000');
    expect({ code, stderr }).to.deep.equal({ code: 0, stderr: '' });
    expect(stdout)
      .to.match(/^calls +5000 /)
      .and.contain(' retry,')
      .and.contain('passed');
  });

  it('fails when each request leaks', async () => {
    const leak = `import { subscribe } from 'node:diagnostics_channel';
      const kept = [];
      subscribe('http.client.request.start', () => kept.push(Array(8000).fill(0)));`;
    const { code, stderr } = await soak(
      '2000',
      '--import',
      `data:text/javascript,${encodeURIComponent(leak)}`,
    );
    expect(code).to.equal(1);
    expect(stderr).to.match(/FAILED: the heap grew by/);
  });

  it('refuses a number of calls that is none', async () => {
    const { code, stderr } = await soak('many');
    expect([code, stderr.slice(0, 5)]).to.deep.equal([2, 'Usage']);
  });

  it('names each kind of problem, and forgives warm-up and a spike', () => {
    const heap = [1, 5, 9, 9, 9, 9, 30, 9].map((size) => size * 2 ** 20);
    const sound = { answers: [1, 1, 1], results: 3, wrong: 0, events: { start: 3, end: 2, error: 1 }, heap };
    expect(problemsOf(sound)).to.deep.equal([]);
    expect(
      problemsOf({ ...sound, answers: [0, 1, 2], results: 0, wrong: 1, events: { start: 3, end: 2 } }),
    ).to.deep.equal([
      'calls lost: 1',
      'calls answered twice: 1',
      "calls given another call's result: 1",
      'too few real results to prove anything: 0',
      'the log has 3 starts and 2 ends',
    ]);
  });
});
