import { exec } from 'node:child_process';
import { readFile } from 'node:fs';
import { fallback, fallbackValue, limit, retry, timeout, withSignal } from 'async-armor/callback';
import { compose } from 'async-armor/utils';
import { typeOf, type User } from './same.js';

type Callback<Value> = (error: Error | null, value: Value) => void;
declare function load(id: number, callback: Callback<User>): void;
declare function first<Item>(items: Item[], callback: Callback<Item>): void;
declare function method(this: User, callback: Callback<string>): void;
declare function request<Item>(item: Item, callback: Callback<Item>): { abort(): void };
declare function pair(callback: (error?: Error, left?: string, right?: number) => void): void;
declare function optional(id: number, callback?: Callback<User>): void;
declare function modern(id: number): Promise<User>;

typeOf(retry(3)(load)).is<typeof load>();
typeOf(retry(3)(method)).is<typeof method>();
typeOf(retry(3)(optional)).is<typeof optional>();
const stack = compose(retry(3), timeout(5), limit(1));
stack(first)(['a'], (_error, item) => typeOf(item).is<string>());
stack(readFile)('file', 'utf8', (_error, text) => typeOf(text).is<string>());
stack(pair)((_error, _left, right) => typeOf(right).is<number | undefined>());

// What a callback function returns does not pass through.
typeOf(stack(request)(Date.now(), (_error, item) => typeOf(item).is<number>())).is<void>();
stack(exec);

fallbackValue(null)(load)(1, (_error, user) => typeOf(user).is<User | null>());
fallbackValue(null)(first)(['a'], (_error, item) => typeOf(item).is<string | null>());
compose(fallbackValue(0), stack)(load)(1, (_error, user) => typeOf(user).is<User | 0>());
fallbackValue(null)(pair)((_error, left) => typeOf(left).is<string | null | undefined>());
fallback((_id: number, callback: Callback<string>) => callback(null, ''))(load)(1, (_error, user) =>
  typeOf(user).is<User | string>(),
);
withSignal((signal, id: number, callback: Callback<User>) => signal.aborted || load(id, callback))(
  1,
  (_error, user) => typeOf(user).is<User>(),
);

// @ts-expect-error a promise function
retry(3)(modern);
// @ts-expect-error a promise function
stack(modern);
// @ts-expect-error a promise function
fallbackValue(null)(modern);
// @ts-expect-error a promise function with no parameters
fallbackValue(null)(async () => 1);
// @ts-expect-error a promise function whose last parameter is a function
retry(3)(async (task: () => void) => task());
// @ts-expect-error a promise function whose last parameter is a function
fallbackValue(null)(async (task: () => void) => task());
// @ts-expect-error no callback
retry(3)((id: number) => id);
// @ts-expect-error no callback
retry(3)(() => {});
// @ts-expect-error the callback is missing
retry(3)(load)(1);
