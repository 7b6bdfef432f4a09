import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { byArgs } from '../../utils/index.js';
import { range } from '../support/harness.js';

describe('byArgs', () => {
  class Point {}
  const operator = Symbol('operator');
  const identities = [
    new Point(),
    new Point(),
    new Map(),
    new Map(),
    () => {},
    () => {},
    Symbol('a'),
    Symbol('a'),
  ];
  function cyclic(name, pointsAt) {
    const outer = { name, inner: {} };
    outer.inner.back = pointsAt === 'outer' ? outer : outer.inner;
    return outer;
  }

  /** Values that all differ, by kind, made anew at each call. */
  const values = () => ({
    primitives: [undefined, null, 0, 1, 12, NaN, 1n, true, Symbol.for('a'), Symbol.for('b')],
    texts: ['', 'a', '1', '1n', 'null', 'undefined', 'true', 'a,b', '"a","b"', '[1]'],
    arrays: [[], [1], ['1'], [[1]], [1, 2], [12], [2, 1], [undefined], [null], [[], []], ['a', 'b']],
    objects: [
      {},
      { 0: 1 },
      { a: 1 },
      { a: '1' },
      { b: 1 },
      { a: undefined },
      { a: 1, b: 2 },
      { 'a":1,"b': 2 },
    ],
    oddNames: [1, 2].flatMap((value) => [{ [operator]: value }, { ['__proto__']: value }]),
    dates: [new Date(0), new Date(1), new Date(NaN), new Date(0).toISOString()],
    cycles: [cyclic('a', 'outer'), cyclic('b', 'outer'), cyclic('a', 'inner')],
    identities: [...identities, [identities[0]], [identities[1]]],
  });
  const several = [[], ['a', 'b'], [1, 2], [1, undefined], [undefined, undefined]];
  const lists = () => [
    ...Object.values(values()).flatMap((kind) => kind.map((value) => [value])),
    ...several,
  ];

  it('gives different arguments different keys', () => {
    const keys = lists().map((args) => byArgs(...args));
    expect(keys.filter((key, index) => keys.indexOf(key) !== index)).to.deep.equal([]);
  });

  it('gives equal arguments the same key', () => {
    expect(lists().map((args) => byArgs(...args))).to.deep.equal(lists().map((args) => byArgs(...args)));
  });

  it('ignores the order of properties, at any depth', () => {
    expect(byArgs({ a: 1, b: [{ c: 2, d: 3 }] })).to.equal(byArgs({ b: [{ d: 3, c: 2 }], a: 1 }));
  });

  it('compares by content an object that appears twice, has no prototype, or is from another realm', () => {
    const shared = { a: 1 };
    expect(byArgs([shared, shared])).to.equal(byArgs([{ a: 1 }, { a: 1 }]));
    expect(byArgs(Object.assign(Object.create(null), shared))).to.equal(byArgs(shared));
    expect(byArgs(runInNewContext('({ a: [new Date(5)] })'))).to.equal(byArgs({ a: [new Date(5)] }));
  });

  it('sees a change to an object between two calls', () => {
    const filter = { page: 1 };
    const before = byArgs(filter);
    filter.page++;
    expect(byArgs(filter)).not.to.equal(before);
  });

  it('does not walk every path through a densely linked graph', () => {
    let visits = 0;
    const nodes = range(9).map((id) => ({
      get id() {
        if (++visits > 10_000) throw new Error('too many visits');
        return id;
      },
    }));
    for (const node of nodes) node.peers = nodes.filter((peer) => peer !== node);
    expect(byArgs(nodes[0])).not.to.equal(byArgs(nodes[1]));
  });
});
