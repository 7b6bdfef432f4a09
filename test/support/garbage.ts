import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');

/** Runs a full collection. A `WeakRef` holds on to its target until the turn that made or read it has ended. */
export const collectGarbage = runInNewContext('gc');
