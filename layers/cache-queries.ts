import type { Key } from '../core/keys.js';
import type { Outcome } from '../core/outcome.js';

interface Batch {
  pending: number;
  readonly stored: Map<Key, { outcome: Outcome; afterQuery: number }>;
}

const newBatch = (): Batch => ({ pending: 0, stored: new Map() });

/**
 * A slow query may bring a miss for a key that was stored while it was on its way. This remembers such results
 * for those queries alone, in two batches that take turns to drain, so that forgetting costs nothing.
 */
export class PendingQueries {
  #count = 0;
  #older = newBatch();
  #newer = newBatch();

  /** Returns a function to call once, when the query ends. It gives what was stored meanwhile. */
  begin(): (key: Key) => Outcome | undefined {
    const query = ++this.#count;
    const batch = this.#newer;
    batch.pending++;
    return (key) => {
      const found = this.#newer.stored.get(key) ?? this.#older.stored.get(key);
      batch.pending--;
      while (this.#older.pending === 0 && this.#older.stored.size + this.#newer.stored.size > 0) {
        [this.#older, this.#newer] = [this.#newer, newBatch()];
      }
      return found && query <= found.afterQuery ? found.outcome : undefined;
    };
  }

  noteStored(key: Key, outcome: Outcome): void {
    if (this.#older.pending + this.#newer.pending > 0)
      this.#newer.stored.set(key, { outcome, afterQuery: this.#count });
  }
}
