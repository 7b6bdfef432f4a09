// Compiled by the real compiler, once for each kind of decorator.
import * as callback from 'async-armor/callback';
import {
  debounce,
  dedupe,
  fallbackValue,
  limit,
  memoize,
  retry,
  throttle,
  timeout,
} from 'async-armor/promise';
import { byArgs, compose, promiseTranslator } from 'async-armor/utils';

const secret = Symbol('secret');

export class Service {
  static attempts = 0;
  static running = 0;
  runs = 0;
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  @retry(3)
  static async shared(): Promise<number> {
    if (++this.attempts < 3) throw new Error('not yet');
    return this.attempts;
  }

  @retry(3)
  async flaky(greeting: string): Promise<string> {
    if (++this.runs < 3) throw new Error('not yet');
    return `${greeting} ${this.#name}`;
  }

  @callback.retry(3)
  legacy(done: (error: Error | null, name?: string) => void): void {
    if (++this.runs < 3) done(new Error('not yet'));
    else done(null, this.#name);
  }

  @memoize(byArgs)
  async memoized(): Promise<string> {
    return this.#run();
  }

  @dedupe()
  async deduped(): Promise<string> {
    return this.#run();
  }

  @debounce(10)
  async debounced(): Promise<string> {
    return this.#run();
  }

  @throttle(10, { trailing: false })
  async throttled(): Promise<string> {
    return this.#run();
  }

  @compose(retry(2), compose(promiseTranslator(callback.memoize())))
  async composed(): Promise<string> {
    return this.#run();
  }

  @limit(1)
  async limited(): Promise<number> {
    const running = ++Service.running;
    await new Promise((resolve) => setTimeout(resolve, 10));
    Service.running--;
    return running;
  }

  @fallbackValue('gave up')
  @timeout(25)
  @retry(Infinity, 10)
  async stacked(): Promise<string> {
    throw new Error(this.#run());
  }

  @retry(1)
  async [secret](): Promise<string> {
    return this.#name;
  }

  callSecret(): Promise<string> {
    return this[secret]();
  }

  #run(): string {
    this.runs++;
    return this.#name;
  }
}

export function decorateGetter(): unknown {
  class Wrong {
    // @ts-expect-error not a method
    @retry(3)
    get value(): number {
      return 1;
    }
  }
  return Wrong;
}
