// A small program in each module system. Its stack meets a hang, then a failure, then a success.

export const stackBody = `
  let attempts = 0;
  const find = compose(fallbackValue('none'), retry(3), timeout(20))(async (id) => {
    if (++attempts === 1) await new Promise(() => {});
    if (attempts === 2) throw new Error('down');
    return 'user ' + id + ' on attempt ' + attempts;
  });
`;

export const stackResult = 'user 7 on attempt 3';

export const requires = `
  const { fallbackValue, timeout } = require('async-armor/promise');
  const retry = require('async-armor/promise/retry');
  const compose = require('async-armor/utils/compose');
`;

export const requiringProgram = `${requires}${stackBody}find(7).then(console.log);`;

export const importingProgram = `
  import { fallbackValue, timeout } from 'async-armor/promise';
  import retry from 'async-armor/promise/retry';
  import { compose } from 'async-armor/utils/compose';
  ${stackBody}console.log(await find(7));
`;
