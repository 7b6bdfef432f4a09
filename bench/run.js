// Runs a job's contenders in turn, each round in a new process, since the engine optimises each process differently.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { ours } from './jobs/parts.js';
import { servers } from './servers.js';

const worker = fileURLToPath(new URL('worker.js', import.meta.url));

/** A peer whose queue takes longer is stopped, and reported as such. */
export const queueSeconds = 10;

async function measure(runtime, job, contender, settings) {
  const mayGiveUp = settings.depth && contender !== ours;
  try {
    const { stdout } = await promisify(execFile)(
      runtime.path,
      ['--expose-gc', worker, job.name, contender, JSON.stringify(settings)],
      { timeout: (mayGiveUp ? queueSeconds : 120) * 1000, killSignal: 'SIGKILL' },
    );
    return JSON.parse(stdout);
  } catch (error) {
    if (error.killed && mayGiveUp) return undefined;
    throw error;
  }
}

/** The median of some figures, and its spread: half the distance between their quartiles, as a share of it. */
function summarise(figures) {
  const sorted = figures.toSorted((a, b) => a - b);
  const quantile = (share) => {
    const place = share * (sorted.length - 1);
    return sorted[Math.floor(place)] * (1 - (place % 1)) + sorted[Math.ceil(place)] * (place % 1);
  };
  return { median: quantile(0.5), spread: (quantile(0.75) - quantile(0.25)) / 2 / quantile(0.5) };
}

/** For each figure that the worker gives, each contender's summary. One that did not finish has `undefined`. */
async function inRounds(runtime, job, contenders, rounds, settings) {
  const samples = new Map(contenders.map((contender) => [contender, []]));
  for (let round = 0; round < rounds; round++) {
    // A different one goes first each round.
    for (const index of contenders.keys()) {
      const contender = contenders[(index + round) % contenders.length];
      const taken = samples.get(contender);
      if (!taken.includes(undefined)) taken.push(await measure(runtime, job, contender, settings));
    }
  }
  return (figure) =>
    Object.fromEntries(
      [...samples].map(([contender, taken]) => [
        contender,
        taken.includes(undefined) ? undefined : summarise(taken.map((sample) => sample[figure])),
      ]),
    );
}

/** Many jobs have the same bare function, which is measured once on each runtime. */
const bareTimes = new Map();

async function speedCells(runtime, job, contenders, { rounds, settings }) {
  const known = bareTimes.get(runtime) ?? new Map();
  bareTimes.set(runtime, known);
  const needsBare = job.bare && !known.has(job.bare);
  const summaries = await inRounds(
    runtime,
    job,
    needsBare ? [...contenders, 'bare'] : contenders,
    rounds,
    settings,
  );
  if (needsBare) known.set(job.bare, summaries);

  return Object.entries({ 1: 'one at a time', 500: '500 at once' }).map(([callers, load]) => {
    const { bare: _bare, ...figures } = summaries(callers);
    return { runtime: runtime.name, load, unit: 'ns', figures, bare: known.get(job.bare)?.(callers).bare };
  });
}

async function queueCells(runtime, job, contenders, { rounds, settings }) {
  const cells = [];
  for (const depth of job.depths) {
    const summaries = await inRounds(runtime, job, contenders, Math.min(rounds, 3), { ...settings, depth });
    const cell = { runtime: runtime.name, load: `${depth.toLocaleString('en')} queued` };
    cells.push({ ...cell, unit: 'ns', figures: summaries('time') });
    cells.push({ ...cell, unit: 'bytes', figures: summaries('bytes') });
  }
  return cells;
}

/** A job's results as cells: the contenders' `figures` in one `unit`, on one `runtime`, under one `load`. */
export async function runJob(job, { runtimes, rounds, only, settings }) {
  const contenders = Object.keys(job.contenders).filter((name) => !only || only.includes(name));
  const server = await servers[job.server]?.();
  try {
    const plan = { rounds, settings: { ...settings, address: server?.address } };
    const cells = [];
    for (const runtime of runtimes) {
      cells.push(...(await (job.depths ? queueCells : speedCells)(runtime, job, contenders, plan)));
    }
    return cells;
  } finally {
    await server?.stop();
  }
}
