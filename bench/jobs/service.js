// Stacks as a service uses them: with signals, with logging, and many in one process.
import {
  armor,
  armorStack,
  bareAwait,
  cockatielPolicy,
  fired,
  fiveLayers,
  opossumBreaker,
  ours,
  tally,
  through,
  work,
} from './parts.js';

const readsSignal = async (signal, x) => (signal.aborted ? -1 : x + 1);

function onEvent() {
  tally.count++;
}

/** A breaker with each of the 16 choices of the other four layers, and four of those inside out. */
const optional = fiveLayers.filter((name) => name !== 'breaker');
const choices = Array.from({ length: 16 }, (_, bits) =>
  fiveLayers.filter((name) => name === 'breaker' || bits & (1 << optional.indexOf(name))),
);
const twentyShapes = [...choices, ...[3, 6, 9, 15].map((bits) => choices[bits].toReversed())];

// Different functions, so that the engine cannot specialise a stack for one.
const functions = [
  work,
  async (x) => 1 + x,
  (x) => Promise.resolve(x + 1),
  async (x) => x - -1,
  async (x) => ++x,
];

async function inRotation(build) {
  const stacks = await Promise.all(
    twentyShapes.map((layers, index) => build(functions[index % functions.length], layers)),
  );
  return (x) => stacks[x % stacks.length](x);
}

export const service = {
  title: 'Stacks in a service',
  bare: bareAwait,
  jobs: {
    signal: {
      title: 'Five layers with a signal',
      note: 'The function reads a signal of its own attempt. Opossum has only one signal for all calls.',
      contenders: {
        [ours]: async () => armorStack((await armor('promise')).withSignal(readsSignal)),
        async cockatiel() {
          const policy = await cockatielPolicy();
          return (x) => policy.execute(({ signal }) => readsSignal(signal, x));
        },
      },
    },
    logger: {
      title: 'Five layers with a logger',
      note: 'A listener hears the start and the end of each call.',
      counts: (calls) => calls * 2,
      contenders: {
        [ours]: async () => (await armor('promise')).observe(() => onEvent)(await armorStack(work)),
        opossum: async () => fired((await opossumBreaker(work)).on('fire', onEvent).on('success', onEvent)),
        async cockatiel() {
          const policy = await cockatielPolicy();
          policy.onSuccess(onEvent);
          return (x) => {
            // It has no event for a start.
            onEvent();
            return policy.execute(() => work(x));
          };
        },
      },
    },
    twenty: {
      title: 'Twenty different stacks',
      note: 'Called in rotation in one process. Opossum has no retry, and one order of layers.',
      contenders: {
        [ours]: () => inRotation(armorStack),
        opossum: () => inRotation(async (fn, layers) => fired(await opossumBreaker(fn, layers))),
        cockatiel: () => inRotation(async (fn, layers) => through(await cockatielPolicy(layers), fn)),
      },
    },
  },
};
