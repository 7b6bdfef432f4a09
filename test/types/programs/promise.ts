import {
  abortOn,
  breaker,
  debounce,
  dedupe,
  fallback,
  fallbackValue,
  hedge,
  limit,
  log,
  memoize,
  rateLimit,
  retry,
  throttle,
  timeout,
  withSignal,
} from 'async-armor/promise';
import { TimeoutError } from 'async-armor/errors';
import { Circuit, RateWindow, RetryBudget, Semaphore } from 'async-armor/state';
import { byArgs, compose } from 'async-armor/utils';
import { exponential } from 'async-armor/utils/backoff';
import { typeOf, type User } from './same.js';

declare function load(id: number, full?: boolean): Promise<User>;
declare function first<Item>(items: Item[]): Promise<Item>;
declare function method(this: User, greeting: string): Promise<string>;
declare function overloaded(id: number): Promise<User>;
declare function overloaded(ids: number[]): Promise<User[]>;
declare function thenable(id: number): PromiseLike<User>;
declare function legacy(id: number, callback: (error: Error | null, user: User) => void): void;

// Parameters, result, `this`, generics and overloads pass through.
typeOf(retry(3)(load)).is<typeof load>();
typeOf(retry(3)(first)(['a'])).is<Promise<string>>();
typeOf(retry(3)(method)).is<typeof method>();
typeOf(retry(3)(overloaded)([1])).is<Promise<User[]>>();
typeOf(retry(3)(thenable)(1)).is<Promise<User>>();
typeOf(retry(3)(async (id: number) => id + 1)(1)).is<Promise<number>>();
typeOf(retry(3)(fetch)).is<typeof fetch>();
// @ts-expect-error the parameter is a number
retry(3)(load)('1');
// @ts-expect-error it needs its `this`
retry(3)(method)('hello');
// @ts-expect-error a callback function
retry(3)(legacy);

// Ten layers keep all of that.
const ten = compose(
  log(() => () => {}),
  memoize(byArgs),
  dedupe(),
  retry(3),
  breaker(),
  hedge(10),
  timeout(5),
  rateLimit({ max: 1, per: 1 }),
  limit(2),
  throttle(1),
);
typeOf(ten(load)).is<typeof load>();
typeOf(ten(first)([1])).is<Promise<number>>();
typeOf(ten(method)).is<typeof method>();
typeOf(compose([retry(3), undefined, timeout(5)])(load)).is<typeof load>();
typeOf(compose(ten, Math.random() > 0.5 ? debounce(1) : undefined)(load)).is<typeof load>();
const list = [retry(3), timeout(5)];
typeOf(compose(list)(load)).is<typeof load>();
typeOf(compose(...list)(load)).is<typeof load>();

// Fallbacks widen the result.
typeOf(fallbackValue(null)(load)(1)).is<Promise<User | null>>();
typeOf(fallbackValue(null)(first)(['a'])).is<Promise<string | null>>();
typeOf(compose(fallbackValue(null), ten)(first)([1])).is<Promise<number | null>>();
typeOf(
  compose(
    fallbackValue(null),
    fallback(async () => 'none'),
    retry(3),
  )(load)(1),
).is<Promise<User | string | null>>();
typeOf(fallback((id: number) => id)(load)(1)).is<Promise<User | number>>();
typeOf(fallback(() => undefined)(load)(1)).is<Promise<User | undefined>>();
typeOf(fallback(legacy)(load)(1)).is<Promise<User>>();
typeOf(fallbackValue(null)(method).call({ id: 1, name: '' }, 'hello')).is<Promise<string | null>>();
const users: Promise<User[]> = fallbackValue([])(async () => [await load(1)])();
void users;
// @ts-expect-error it may be null
const user: Promise<User> = fallbackValue(null)(load)(1);
void user;

// The signal is the toolkit's to pass.
typeOf(withSignal((signal, id: number) => load(id, signal.aborted))).is<
  (this: unknown, id: number) => Promise<User>
>();
abortOn((_id: number, options?: { signal?: AbortSignal }) => options?.signal);
// @ts-expect-error not a signal
abortOn(() => 1);

// Arguments by position, and an options object from any position on.
retry();
retry(3, 100, TimeoutError);
retry(10, Error, () => () => {});
retry(3, { on: [TimeoutError, TypeError] });
retry(3, exponential(), { budget: new RetryBudget() });
retry(
  3,
  (failures) => (typeOf(failures).is<number>(), 1),
  (error) => (typeOf(error).is<unknown>(), true),
);
retry({ on: (error: TimeoutError) => error.ms > 1, interval: (failures) => failures * 10 });
limit(new Semaphore(1), { getKey: (who: User) => who.id, maxQueue: 1 });
limit(1, (id) => typeOf(id).is<unknown>());
rateLimit(new RateWindow({ max: 1, per: 1 }), { maxWait: 1 });
breaker(new Circuit(), { on: TypeError });
memoize({ store: new Map<string, User>() });
memoize(function (this: User) {
  return this.id;
});
log((id) => (type, details, call) => {
  typeOf(id).is<unknown>();
  typeOf(type).is<string>();
  typeOf(details?.result).is<unknown>();
  typeOf(call.attempt).is<number>();
});
// @ts-expect-error no such option
retry({ tries: 3 });
// @ts-expect-error not a number
timeout('5');
// @ts-expect-error it needs a time
timeout();
// @ts-expect-error not a semaphore
limit(new RateWindow({ max: 1, per: 1 }));
// @ts-expect-error a throttle's `maxWait` is its `ms`
throttle(1, { maxWait: 2 });

// A fallback that already fits the result leaves it as it is.
declare function names(): Promise<string[]>;
declare function status(): Promise<{ ok: true; user: User } | { ok: false }>;
typeOf(fallbackValue([])(names)()).is<Promise<string[]>>();
typeOf(fallbackValue({ ok: false })(status)()).is<ReturnType<typeof status>>();
typeOf(fallbackValue(Promise.resolve(null))(load)(1)).is<Promise<User | null>>();

export function guarded<Args extends unknown[], Result, Value>(
  fn: (...args: Args) => Promise<Result>,
  value: Value,
) {
  return compose(fallbackValue(value), timeout(1))(fn);
}
typeOf(guarded(load, null)(1)).is<Promise<User | null>>();
