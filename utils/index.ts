export { default as backoff } from './backoff.js';
export { byArgs } from './by-args.js';
export { callbackTranslator } from './callback-translator.js';
export { callbackify } from './callbackify.js';
export { compose } from './compose.js';
export { defineLayer } from './define-layer.js';
export { promiseTranslator } from './promise-translator.js';
export { promisify } from './promisify.js';
