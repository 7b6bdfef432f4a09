import { byArgs } from '../core/keys.js';

export { byArgs };
export default byArgs;
