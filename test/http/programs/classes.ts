// Compiled both as standard decorators and with experimentalDecorators, and then run.
import { api, declared, get, ifNoneMatch, json, path, post, query } from 'async-armor/http';
import { retry, timeout } from 'async-armor/promise';
import type { User } from './api.js';

export function defineUsers(ms: number) {
  @api((users: Users) => ({ baseUrl: users.baseUrl }))
  class Users {
    constructor(readonly baseUrl: string) {}

    @retry(3)
    @timeout(ms)
    @get('users/{id}', path('id'), query('full'), ifNoneMatch())
    find(_id: string, _full?: boolean, _etag?: string): Promise<User> {
      return declared();
    }

    @post('users', json(), { as: 'text' })
    async create(_user: Omit<User, 'id'>): Promise<string> {
      return declared();
    }
  }
  return Users;
}

export function refused() {
  @api({ baseUrl: 'http://localhost' })
  class Wrong {
    // @ts-expect-error: a declared method returns a promise
    @get('users')
    count(): number {
      return declared();
    }

    // @ts-expect-error: not a binding
    @get('users/{id}', 'id')
    find(_id: string): Promise<User> {
      return declared();
    }
  }
  return Wrong;
}
