/** Compiled code and socket pools move the heap by less. In a million calls, one pointer kept a call is more. */
const allowedGrowth = 3 * 2 ** 20;

export const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

/**
 * How far the heap rose after warm-up, which is the first quarter of the samples. It compares the lowest sample
 * of the next quarter with that of the last, since calls in flight only ever add to a sample.
 */
export function heapGrowth(samples) {
  const quarter = Math.floor(samples.length / 4);
  return Math.min(...samples.slice(-quarter)) - Math.min(...samples.slice(quarter, 2 * quarter));
}

/** What went wrong in a run. `answers` holds how often each call was answered, and `events` counts by type. */
export function problemsOf({ answers, results, wrong, events, heap }) {
  const count = (test) => answers.reduce((total, times) => total + test(times), 0);
  const [lost, repeated] = [count((times) => times === 0), count((times) => times > 1)];
  const { start = 0, end = 0, error = 0 } = events;
  const growth = heapGrowth(heap);
  return [
    lost > 0 && `calls lost: ${lost}`,
    repeated > 0 && `calls answered twice: ${repeated}`,
    wrong > 0 && `calls given another call's result: ${wrong}`,
    results < answers.length / 10 && `too few real results to prove anything: ${results}`,
    start !== end + error && `the log has ${start} starts and ${end + error} ends`,
    growth > allowedGrowth && `the heap grew by ${megabytes(growth)} MB after warm-up`,
  ].filter(Boolean);
}
