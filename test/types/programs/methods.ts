import * as callback from 'async-armor/callback';
import { fallbackValue, retry, timeout } from 'async-armor/promise';
import { compose } from 'async-armor/utils';

export class Service {
  @retry(3)
  async generic<Item>(item: Item): Promise<Item> {
    return item;
  }

  @callback.retry(3)
  genericLegacy<Item>(items: Item[], done: (error: Error | null, item: Item) => void): void {
    done(null, items[0]);
  }

  @compose(fallbackValue(null), retry(3), timeout(5))
  async declaresNull(): Promise<string | null> {
    return '';
  }

  // @ts-expect-error the method would answer null, which its type denies
  @fallbackValue(null)
  async deniesNull(): Promise<string> {
    return '';
  }

  @callback.fallbackValue(null)
  @callback.retry(3)
  legacy(id: number, done: (error: Error | null, value: number | null) => void): void {
    done(null, id);
  }

  // @ts-expect-error the method would answer null, which its type denies
  @callback.fallbackValue(null)
  legacyDeniesNull(id: number, done: (error: Error | null, value: number) => void): void {
    done(null, id);
  }

  // @ts-expect-error a promise method
  @callback.retry(3)
  async modern(): Promise<void> {}

  // @ts-expect-error it returns no promise
  @retry(3)
  synchronous(): number {
    return 1;
  }
}
