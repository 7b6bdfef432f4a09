import { readFile } from 'node:fs';
import * as callback from 'async-armor/callback';
import * as promise from 'async-armor/promise';
import {
  callbackify,
  callbackTranslator,
  compose,
  defineLayer,
  promiseTranslator,
  promisify,
} from 'async-armor/utils';
import { typeOf, type User } from './same.js';

type Callback<Value> = (error: Error | null, value: Value) => void;
declare function legacy(id: number, callback: Callback<User>): void;
declare function first<Item>(items: Item[], callback: Callback<Item>): void;
declare function silent(id: number, callback: (error?: Error) => void): void;
declare function pair(callback: (error: Error | null, left: string, right: number) => void): void;
declare function modern(id: number): Promise<User>;
declare function traced<Fn>(fn: Fn): Fn;
declare function tracedPromise<Args extends unknown[], Result>(
  fn: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result>;
declare function onlyModern(fn: typeof modern): typeof modern;

typeOf(promisify(legacy)(1)).is<Promise<User>>();
typeOf(promisify(first)(['a'])).is<Promise<string>>();
typeOf(promisify(silent)(1)).is<Promise<void>>();
typeOf(promisify(pair)()).is<Promise<string>>();
typeOf(promisify(pair, { multiArgs: true })()).is<Promise<[left: string, right: number]>>();
typeOf(promisify(readFile)('file', 'utf8')).is<Promise<string>>();
callbackify(modern)(1, (_error, user) => typeOf(user).is<User>());
callbackify((id: number) => `${id}`)(1, (_error, text) => typeOf(text).is<string>());
// @ts-expect-error a promise function
promisify(modern);

typeOf(promiseTranslator(callback.retry(3))(modern)).is<typeof modern>();
typeOf(promiseTranslator(callback.fallbackValue(null))(modern)(1)).is<Promise<User | null>>();
typeOf(promiseTranslator(traced)(modern)).is<typeof modern>();
typeOf(callbackTranslator(tracedPromise)(legacy)).is<typeof legacy>();
typeOf(compose(promise.retry(3), promiseTranslator(callback.timeout(1)))(modern)).is<typeof modern>();
// @ts-expect-error it is of that flavour already
promiseTranslator(promise.retry(3));
// @ts-expect-error both flavours
compose(promise.retry(3), callback.timeout(1));
// @ts-expect-error both flavours
compose([promise.retry(3), traced, callback.timeout(1)]);

// Foreign functions stand in a stack, or make one alone.
typeOf(compose(promise.retry(3), traced, promise.timeout(1))(modern)).is<typeof modern>();
typeOf(compose(promise.retry(3), tracedPromise)(modern)).is<typeof modern>();
typeOf(compose(promise.retry(3), onlyModern)(modern)).is<typeof modern>();
typeOf(compose(promise.retry(3), (fn) => fn)(modern)).is<typeof modern>();
typeOf(compose(traced, traced)(modern)).is<typeof modern>();
typeOf(compose()(modern)).is<typeof modern>();
typeOf(
  compose(
    (count: number) => count + 1,
    (count: number) => count * 2,
  )(1),
).is<number>();
typeOf(
  compose(
    (count: number) => count > 0,
    (text: string) => text.length,
  )('text'),
).is<boolean>();
const isFilled = compose(Boolean, (text: string) => text.length);
// @ts-expect-error the innermost takes text
isFilled(1);

const timed = defineLayer('timed', () => async (call, next) => {
  typeOf(call.args).is<readonly unknown[]>();
  typeOf(call.signal).is<AbortSignal>();
  return next();
});
typeOf(compose(timed.promise, promise.retry(3))(modern)).is<typeof modern>();
typeOf(timed.callback(legacy)).is<typeof legacy>();
